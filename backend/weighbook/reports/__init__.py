"""The annual report, its indicators, and the data quality control plan."""
