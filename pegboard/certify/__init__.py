"""Puts a client through scripted cases, and judges it from the wire."""
