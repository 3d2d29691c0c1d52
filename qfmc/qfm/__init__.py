"""Quantum Frequent-itemset Mining: its stages as IR, the level loop, and what users call."""
