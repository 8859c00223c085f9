"""Reading a model file, whatever its name."""

import os
from collections.abc import Iterable
from xml.etree.ElementTree import Element, TreeBuilder

from scenarios import limits
from scenarios.errors import InputError, located
from scenarios.files.atomic import PathLike
from scenarios.logs.formats.packing import opened
from scenarios.logs.formats.xml import parse_xml
from scenarios.logs.notes import Notes
from scenarios.models.blocks import check_height
from scenarios.models.labels import Labels
from scenarios.models.lifecycle import join_transitions
from scenarios.models.pools import tree_from_bpmn
from scenarios.models.ptml import tree_from_ptml
from scenarios.tree import Node


def read_model(path: PathLike, spellings: Iterable[str] = (), notes: Notes | None = None) -> Node:
    """The tree of a PTML or BPMN file, with even probabilities.

    `spellings` are the log's activities. They tell which pool is meant, and how labels are spelt.
    """
    labels, notes = Labels(spellings), notes or Notes()
    with located(path):
        root = _document(path, notes)
        if root.tag == "ptml":
            tree = tree_from_ptml(root, labels.spell)
        elif root.tag == "definitions":
            tree = tree_from_bpmn(root, labels, notes)
        else:
            raise InputError(f"starts with <{root.tag}>. Give a PTML or BPMN 2.0 file as `model`.")
        check_height(tree)
        tree = join_transitions(tree, labels, notes)
        check_height(tree)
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
