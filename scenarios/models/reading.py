"""Reading a model file, whatever its name."""

import os
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterable
from xml.etree.ElementTree import Element, TreeBuilder

from scenarios import limits
from scenarios.errors import InputError, located
from scenarios.files.atomic import PathLike
from scenarios.logs.formats.packing import opened
from scenarios.logs.formats.xml import parse_xml
from scenarios.logs.notes import Notes
from scenarios.models.blocks import check_depth
from scenarios.models.bpmn import tree_from_bpmn
from scenarios.models.ptml import tree_from_ptml
from scenarios.tree import Node


def read_model(path: PathLike, spellings: Iterable[str] = (), notes: Notes | None = None) -> Node:
    """The tree of a PTML or BPMN file, with even probabilities.

    A label that differs from one of `spellings` only in capitals or spacing takes that spelling.
    """
    with located(path):
        root = _document(path, notes or Notes())
        readers = {"ptml": tree_from_ptml, "definitions": tree_from_bpmn}
        if root.tag not in readers:
            raise InputError(f"starts with <{root.tag}>. Give a PTML or BPMN 2.0 file as `model`.")
        tree = readers[root.tag](root, _speller(set(spellings)))
        level, depth = [tree], 1
        while level := [child for node in level for child in node.children]:
            check_depth(depth := depth + 1)
        return tree


def _document(path: PathLike, notes: Notes) -> Element:
    builder = TreeBuilder()
    with opened(path) as file:
        if os.fstat(file.fileno()).st_size > limits.MAX_MODEL_BYTES:
            raise InputError(
                f"is over the limit of {limits.MAX_MODEL_BYTES >> 20} MiB for a model. "
                "Give a PTML or BPMN file of one process."
            )
        parse_xml(file, builder.start, builder.end, notes)
    return builder.close()


def _speller(spellings: set[str]) -> Callable[[str], str]:
    alike = defaultdict(list)
    for spelling in spellings:
        alike[_one_line(spelling).casefold()].append(spelling)

    def spell(label: str) -> str:
        matches = [label] if label in spellings else alike[_one_line(label).casefold()]
        return matches[0] if len(matches) == 1 else _one_line(label)

    return spell


def _one_line(label: str) -> str:
    """Diagram editors break labels into lines."""
    return " ".join(unicodedata.normalize("NFC", label).split())
