"""The monthly ledger as a file, and the document model that every export is written from."""
