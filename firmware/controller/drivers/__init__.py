"""Chip drivers. None waits: each is a generator that yields the milliseconds to its next step."""
