"""The elements of a BPMN file, and what to call them in messages. Editors show no IDs."""

from collections import defaultdict
from xml.etree.ElementTree import Element

from scenarios.models.labels import one_line

TASKS = {"task", "callActivity", "subProcess"} | {
    f"{kind}Task"
    for kind in ("user", "manual", "service", "script", "send", "receive", "businessRule")
}
_NOUNS = {"Gateway": "gateway", "Event": "event", "Flow": "flow"}
_NEAR = 20  # elements to search for a label, on each side


def label(element: Element) -> str:
    return one_line(element.get("name", ""))


def is_set(element: Element, attribute: str) -> bool:
    return element.get(attribute, "").strip().lower() in ("true", "1")


class Diagram:
    def __init__(self, document: Element) -> None:
        self.document = document
        self._by_id = {e.get("id"): e for e in document.iter() if "id" in e.attrib}
        self._pools = {self.find(e, "processRef"): e for e in document.iter("participant")}
        self._before: dict[Element, list[Element]] = defaultdict(list)
        self._after: dict[Element, list[Element]] = defaultdict(list)
        self.outgoing: dict[Element, list[Element]] = defaultdict(list)  # sequence flows
        for flow in document.iter("sequenceFlow"):
            source, target = self.find(flow, "sourceRef"), self.find(flow, "targetRef")
            if source is not None:
                self.outgoing[source].append(flow)
                self._before[flow].append(source)
            if target is not None:
                self._after[flow].append(target)
            if source is not None and target is not None:
                self._after[source].append(target)
                self._before[target].append(source)

    def find(self, element: Element, attribute: str) -> Element | None:
        """What an attribute refers to, perhaps with a namespace's prefix."""
        key = element.get(attribute, "")
        return self._by_id.get(key, self._by_id.get(key.rpartition(":")[2]))

    def name(self, element: Element) -> str:
        """Such as "the gateway 'Paid?'" or "the gateway between 'Check' and 'Ship'"."""
        if element.tag == "process":
            return f"the pool {self.pool_name(element)!r}"
        noun = next((noun for end, noun in _NOUNS.items() if element.tag.endswith(end)), "task")
        if own := label(element):
            return f"the {noun} {own!r}"
        if (host := self.find(element, "attachedToRef")) is not None and label(host):
            return f"the {noun} on {label(host)!r}"
        before, after = (_nearest(element, side) for side in (self._before, self._after))
        if before and after:
            return f"the {noun} between {before!r} and {after!r}"
        if before or after:
            return f"the {noun} {'after' if before else 'before'} {before or after!r}"
        return f"the {noun} with the ID {element.get('id')!r}"

    def pool_name(self, process: Element) -> str:
        tasks = (f"{label(e)}, …" for e in process if e.tag in TASKS and label(e))
        own = label(self._pools.get(process, process)) or label(process)
        return own or next(tasks, process.get("id", ""))


def _nearest(element: Element, neighbours: dict[Element, list[Element]]) -> str:
    queue = list(neighbours[element])
    for other in queue:
        if label(other):
            return label(other)
        if len(queue) < _NEAR:
            queue += neighbours[other]
    return ""
