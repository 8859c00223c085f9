"""Worlds that differ from the model that a schedule was made for."""
