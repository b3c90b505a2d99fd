"""The parts that the venue plays in a case, and what it notes of the client."""
