"""BPMN's looping tasks."""

from xml.etree.ElementTree import Element

from scenarios.errors import InputError
from scenarios.models.blocks import choice, loop, sequence
from scenarios.models.diagram import is_set
from scenarios.models.repeats import Repeats
from scenarios.models.state_elimination import count_tasks
from scenarios.tree import Node, Silent

_MOST_ROUNDS = 40  # each makes the tree two levels deeper
_REMEDY = "Lower its loopMaximum, or remove that to allow any number of rounds."


def looped(work: Node, marker: Element, name: str, repeats: Repeats) -> Node:
    """`work` as often as its <standardLoopCharacteristics> allow. A maximum is written out."""
    may_skip = is_set(marker, "testBefore")
    most = marker.get("loopMaximum", "").strip()
    if marker.find("loopMaximum") is not None or (most and not _is_count(most)):
        raise InputError(
            f"the loopMaximum of {name} is not a plain number from 1 to {_MOST_ROUNDS}. "
            'Write it like loopMaximum="3", or remove it to allow any number of rounds.'
        )
    if not most:
        rounds = loop(work, Silent())
    elif (int(most) - 1) * count_tasks(work) > repeats.room:
        raise repeats.too_many(name, _REMEDY)
    else:
        rounds = work
        for _ in range(int(most) - 1):
            rounds = sequence([work, choice([Silent(), rounds])])
        repeats.add([work], rounds)
    return choice([Silent(), rounds]) if may_skip else rounds


def _is_count(text: str) -> bool:
    return text.lstrip("+0") in map(str, range(1, _MOST_ROUNDS + 1))
