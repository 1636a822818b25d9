"""The record format and its hash chain."""
