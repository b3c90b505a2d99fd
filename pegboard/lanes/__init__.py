"""What lies between a FIX session and the book: latency, and lockstep."""
