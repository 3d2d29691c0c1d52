"""Adders, comparisons and weighted counts of bits."""
