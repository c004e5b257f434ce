"""The annual report as a document, after Annex B of GB/T 32151.46."""
