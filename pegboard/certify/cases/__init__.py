"""The cases, a small function each. To add one, write it under its group's `case`."""
