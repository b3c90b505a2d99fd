"""One strategy, whose runner has no I/O: a socket or the venue's own process drives it."""
