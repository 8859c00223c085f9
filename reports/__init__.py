"""Figures, tables and HTML pages. Draws results, computes none."""
