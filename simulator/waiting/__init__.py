"""The policy `wait`: real durations, and nobody sent away. Stated in SimPy, and again compiled."""
