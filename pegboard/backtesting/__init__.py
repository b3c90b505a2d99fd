"""A strategy in the venue's own process, once or in a sweep."""
