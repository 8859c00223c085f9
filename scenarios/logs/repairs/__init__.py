"""Repairs that make a log's durations the time worked. `LogOptions.repairs` turns them off."""
