"""Compiled tabu search over the slots' resources and their order on each resource."""
