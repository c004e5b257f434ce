"""Spreadsheets as plants keep them, read into entries and set-up data."""
