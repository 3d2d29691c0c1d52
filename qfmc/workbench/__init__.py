"""Sweeps and pictures for depth research."""
