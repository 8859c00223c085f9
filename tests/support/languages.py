"""The traces of a tree or a plan, listed straight from the operators' definitions."""

from functools import reduce

from scenarios.plan import planned_parts
from scenarios.tree import Activity, Choice, Loop, Parallel


def language(node, longest, plan=None, letters=None):
    """Every trace of up to `longest` activities that stays within `plan`, if given.

    Names are one letter long, or else `letters` has one for each.
    """
    if not node.children:
        return {(letters or {}).get(node.name, node.name) if isinstance(node, Activity) else ""}
    if plan is None:
        parts = [language(child, longest, None, letters) for child in node.children]
    else:
        parts = [
            language(c, longest, p, letters) for c, p in planned_parts(node, plan) if p is not None
        ]

    def joined(firsts, seconds):
        merge = _interleavings if isinstance(node, Parallel) else lambda a, b: [a + b]
        pairs = ((a, b) for a in firsts for b in seconds if len(a + b) <= longest)
        return {word for pair in pairs for word in merge(*pair)}

    if isinstance(node, Choice):
        return set().union(*parts)
    if not isinstance(node, Loop):
        return reduce(joined, parts)
    if plan is not None:
        return set().union(*(reduce(joined, parts[:end]) for end in range(1, len(parts) + 1, 2)))
    words, again = parts[0], joined(parts[1], parts[0])
    while not (longer := joined(words, again)) <= words:
        words = words | longer
    return words


def _interleavings(first, second):
    if not first or not second:
        return [first + second]
    return [first[0] + rest for rest in _interleavings(first[1:], second)] + [
        second[0] + rest for rest in _interleavings(first, second[1:])
    ]
