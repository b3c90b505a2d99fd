"""The running venue: what it starts from, how it is wired, and its ports."""
