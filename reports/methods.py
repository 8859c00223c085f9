"""What reports read in the solvers' table of methods. A name may also be none of ours."""

from collections.abc import Sequence
from zlib import crc32

from solvers.methods import METHODS


def ignores_target(name: str) -> bool:
    """Whether the method does, and so is no rival to the others."""
    return name in METHODS and not METHODS[name].aims_at_target


def starts_from(name: str) -> str | None:
    """The method whose makespan this one improves. A finish is not to be compared with one."""
    row = METHODS.get(name)
    return row.starts_from if row and not row.counts_on_time else None


def from_cycle(cycle: Sequence[str], name: str, among: Sequence[str] = ()) -> str:
    """Our methods take the first entries, and the others `among` some names the next in turn.

    Any further name always gets the same later one.
    """
    if name in METHODS:
        return cycle[list(METHODS).index(name) % len(cycle)]
    spare = cycle[len(METHODS) :] or cycle
    if name in (others := [each for each in among if each not in METHODS]):
        return spare[others.index(name) % len(spare)]
    return spare[crc32(name.encode(errors="replace")) % len(spare)]
