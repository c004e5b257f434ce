"""The monthly ledger: a pure engine, the loader that feeds it, and its pages."""
