"""The process around a venue: its loop, signals and log."""
