"""The command `sweep`."""

from harness.sweep.run import sweep

__all__ = ["sweep"]
