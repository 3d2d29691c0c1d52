"""Rewrites of the gate IR."""
