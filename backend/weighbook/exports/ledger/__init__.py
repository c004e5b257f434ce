"""The monthly ledger (台账), a module for each group of its sheets."""
