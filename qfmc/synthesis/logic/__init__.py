"""Plain gates, swaps, and gates with many controls."""
