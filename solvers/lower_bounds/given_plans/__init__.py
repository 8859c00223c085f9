"""Lower bounds for given plans without overlaps, and what they teach about good assignments."""
