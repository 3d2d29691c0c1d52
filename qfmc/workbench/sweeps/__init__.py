"""Compile and verify a circuit under many settings, and find the Pareto front."""
