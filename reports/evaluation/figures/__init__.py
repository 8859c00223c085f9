"""The figures of an evaluation, one a module."""
