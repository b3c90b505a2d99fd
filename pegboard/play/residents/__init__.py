"""The residents: a seeded crowd that trades on the venue's clock, through ordinary commands."""
