"""The rules of a run, stated in SimPy and again as compiled Boolean logic."""
