"""The data quality control plan, after Annex D of GB/T 32151.46."""
