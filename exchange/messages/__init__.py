"""All that the outside may import: what the core is told, what it tells, and their units."""
