"""Names in a sentence."""

from collections.abc import Sequence


def listing(names: Sequence[str], most: int = 8) -> str:
    """Such as "a, b and c", or "a, b and 40 more"."""
    if len(names) > most:
        names = [*names[: most - 1], f"{len(names) - most + 1:,} more"]
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))
