"""The API for other programs: tokens, reading records, and submitting tickets."""
