"""One venue's recorded orders: the record's own book, and what feeds it from each format."""
