"""Weekly working hours, and the unavailable windows that they come to."""
