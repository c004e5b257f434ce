"""The office's work on entries: finding, checking, deciding on, making and correcting them."""
