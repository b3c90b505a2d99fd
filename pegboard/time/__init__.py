"""The venue's clock, its calendar and its hours."""
