"""What a bound needs to know of the search that it serves."""

from typing import Protocol


class Gap(Protocol):
    """The makespans from `bound` up to `to_beat`, which are neither ruled out nor reached."""

    bound: int

    @property
    def to_beat(self) -> int: ...

    def prove(self, bound: int) -> None: ...
