"""The tick port: its lines, and both of its ends."""
