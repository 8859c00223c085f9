"""Figures, one a module. Each returns a matplotlib figure and shows nothing."""
