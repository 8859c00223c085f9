"""PTML, the process trees of ProM and pm4py."""

from collections import defaultdict
from collections.abc import Callable
from uuid import UUID
from xml.etree.ElementTree import Element

from scenarios.errors import InputError, located
from scenarios.files.atomic import PathLike, write_text
from scenarios.logs.formats.xml import attribute
from scenarios.models.blocks import check_depth, choice, loop, parallel, sequence
from scenarios.tree import Activity, Loop, Node, Silent, activities, kind

_TAGS = {
    "activity": "manualTask",
    "silent": "automaticTask",
    "sequence": "sequence",
    "parallel": "and",
    "choice": "xor",
    "loop": "xorLoop",
}
_OPERATORS = {"sequence": sequence, "and": parallel, "xor": choice, "def": choice}
_REFUSED = {"or": "an inclusive choice (OR)", "interleaved": "an interleaving"}


def tree_from_ptml(document: Element, spell: Callable[[str], str]) -> Node:
    """The tree of a <ptml> element. Children keep the order of their <parentsNode> edges."""
    trees = document.findall("processTree")
    if len(trees) != 1:
        raise InputError(f"holds {len(trees)} process trees. Give a file with one.")
    unused = {element.get("id"): element for element in trees[0] if element.tag != "parentsNode"}
    below = defaultdict(list)
    for edge in trees[0].findall("parentsNode"):
        below[edge.get("sourceId")].append(edge.get("targetId"))

    def read(key: str | None, depth: int) -> Node:
        check_depth(depth)
        if key not in unused:
            raise InputError(
                f"the node {key!r} is missing, or has two parents. Export the tree again."
            )
        element = unused.pop(key)
        return _node(element, [read(child, depth + 1) for child in below[key]], spell)

    tree = read(trees[0].get("root"), 1)
    for key, element in unused.items():
        if element.tag in _TAGS.values():
            name = element.get("name") or key
            raise InputError(f"the node {name!r} is not below the root. Connect or remove it.")
    return tree


def _node(element: Element, children: list[Node], spell: Callable[[str], str]) -> Node:
    tag, name = element.tag, spell(element.get("name", ""))
    if tag in ("manualTask", "automaticTask") and not children:
        return Activity(name) if tag == "manualTask" and name else Silent()
    if tag in _OPERATORS and children:
        return _OPERATORS[tag](children)
    if tag in ("xorLoop", "defLoop") and len(children) in (2, 3):
        # The third child is the exit, which runs once after the last iteration.
        return sequence([loop(children[0], children[1]), *children[2:]])
    what = _REFUSED.get(tag, f"a <{tag}> with {len(children)} children")
    below = ", ".join(map(repr, activities(sequence(children))[:3]))
    place = f"above {below}" if below and not name else repr(name or element.get("id"))
    raise InputError(
        f"the node {place} is {what}, whose meaning a scenario cannot keep. "
        "Model it with sequence, xor, and, or xorLoop of do, redo and exit."
    )


def write_ptml(tree: Node, path: PathLike) -> None:
    """Write the tree's shape atomically. PTML has no place for probabilities."""
    nodes: list[str] = []
    edges: list[tuple[UUID, UUID]] = []

    def add(node: Node) -> UUID:
        own = UUID(int=len(nodes) + 1)  # ProM wants UUIDs
        name = attribute(node.name if isinstance(node, Activity) else "")
        nodes.append(f'<{_TAGS[kind(node)]} id="{own}" name={name}/>')
        for child in (*node.children, Silent()) if isinstance(node, Loop) else node.children:
            edges.append((own, add(child)))
        return own

    with located(path):
        root = add(tree)
    links = [
        f'<parentsNode id="{UUID(int=number)}" sourceId="{parent}" targetId="{child}"/>'
        for number, (parent, child) in enumerate(edges, start=len(nodes) + 1)
    ]
    lines = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        "<ptml>",
        f' <processTree id="{UUID(int=0)}" name="tree" root="{root}">',
        *(f"  {line}" for line in nodes + links),
        " </processTree>",
        "</ptml>\n",
    ]
    write_text(path, "\n".join(lines))
