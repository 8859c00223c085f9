"""Drawing the control flow of a batch of runs, for the compiled engine."""

from collections.abc import Callable, Sequence
from itertools import accumulate, chain
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from simulator.draws import ALL_BITS, WORD, Bits, Splits, case_keys, mix, thresholds
from simulator.engines import kernels
from simulator.engines.outcomes import Integers, pack, word_count
from simulator.engines.program import Gates, Program

# For each wire of a program, the runs of a batch that it carries.
Flow = Callable[[range], Bits]


class Chances(NamedTuple):
    """The chance of each split (rows) in a batch of runs (columns, or one for all)."""

    first_row: Integers  # by node of the forest, with the number of rows at the end
    in_runs: Callable[[range], NDArray[np.float64]]

    @staticmethod
    def fixed(splits: Sequence[Splits]) -> "Chances":
        """The same in every run. `splits` has the `split_chances` of each node of the forest."""
        column = np.fromiter(chain.from_iterable(splits), float)[:, None]
        return Chances(np.array([0, *accumulate(map(len, splits))]), lambda _: column)

    def rows(self, gates: Gates) -> Integers:
        """Each gate's row. A loop's last one serves all its later iterations."""
        rows: Integers = self.first_row[gates.node] + gates.split
        return np.minimum(rows, self.first_row[gates.node + 1] - 1)


def drawn_flow(program: Program, seed: int, chances: Chances) -> Flow:
    """Control flow with the same decisions as `simulator.draws` makes."""
    gates = program.gates
    used, rows = np.unique(chances.rows(gates), return_inverse=True)
    streams = mix(case_keys(seed, program.cases)[gates.case] ^ gates.place)

    def flow(runs: range) -> Bits:
        words = word_count(len(runs))
        wires = np.empty((program.wires, words), np.uint64)
        wires[: program.cases] = pack(np.ones(len(runs), bool))
        digits = _binary_digits(thresholds(chances.in_runs(runs)[used]), words)
        kernels.draw(gates.source, rows, streams, digits, runs.start // WORD, wires)
        return wires

    return flow


def _binary_digits(limits: Bits, words: int) -> Bits:
    """Thresholds by row and run, as words by row and digit, the highest digit first."""
    ones = np.unpackbits(limits.astype(">u8")[..., None].view(np.uint8), axis=2).swapaxes(1, 2)
    if limits.shape[1] == 1:
        return np.repeat(ones * np.uint64(ALL_BITS), words, axis=2)
    return pack(ones)
