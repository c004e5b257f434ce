"""Accounting months: their true dates, and which of them are closed."""
