"""Rewrites of the block IR."""
