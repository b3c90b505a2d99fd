"""Ticks as one stream in time order, from files or synthetic, and their pace."""
