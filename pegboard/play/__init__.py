"""What plays into the venue by itself: tapes, the synthetic market and the residents."""
