"""Processes that follow the venue's journal, so that trading pays nothing for looking back."""
