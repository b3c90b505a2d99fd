"""The opening, closing and reopening crosses, after Nasdaq's."""
