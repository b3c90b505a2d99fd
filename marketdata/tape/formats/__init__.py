"""Each vendor's files, and how they are told apart."""
