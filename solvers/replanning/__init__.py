"""Mending a schedule in the middle of the day, with as few moves as the target allows."""
