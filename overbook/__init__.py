"""Overbook: book time for cases whose path is not yet known, and test the promise."""
