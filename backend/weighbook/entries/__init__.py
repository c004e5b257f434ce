"""Entries as append-only revisions: taking them in, and deciding on them."""
