"""Schedules and simulated runs in the formats of other programs."""
