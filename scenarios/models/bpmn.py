"""BPMN 2.0 processes as flow graphs, and so as trees."""

from collections.abc import Sequence
from typing import NamedTuple
from xml.etree.ElementTree import Element

from scenarios.errors import InputError
from scenarios.models.blocks import check_depth
from scenarios.models.diagram import TASKS, Diagram, is_set, label
from scenarios.models.flow_graph import FlowGraph, Gate
from scenarios.models.folding import fold
from scenarios.models.labels import Labels
from scenarios.models.refusals import check_meaning, check_no_aborts
from scenarios.models.repeats import Repeats
from scenarios.models.state_elimination import count_tasks
from scenarios.models.task_loops import looped
from scenarios.tree import Activity, Node, Silent

_EVENTS = {"startEvent", "endEvent", "intermediateCatchEvent", "intermediateThrowEvent"}
_GATEWAYS = {"exclusiveGateway", "eventBasedGateway", "parallelGateway"}
_BESIDE_DEFAULT = "(which takes all its flows at once, or else its default flow)"


class _Gates(NamedTuple):
    """The gates of one element, in the order in which a token passes them."""

    entry: Gate
    receive: Gate  # waits for messages too
    send: Gate
    leave: Gate


class ProcessReader:
    def __init__(self, diagram: Diagram, labels: Labels) -> None:
        self._diagram, self._labels = diagram, labels
        self.repeats = Repeats()
        self.timers: list[str] = []
        self._called: dict[Element, Node] = {}

    def read(self, processes: Sequence[Element], depth: int = 1) -> Node:
        """The tree of `processes` that run side by side, and wait for each other's messages."""
        check_depth(depth)
        graph, start = FlowGraph(), Gate("the start", parallel=True)
        gates: dict[Element | None, _Gates] = {}
        for process in processes:
            own = self._add_elements(process, graph, depth)
            self._add_flows(process, graph, own)
            graph.connect(start, self._start(process, graph, own), Silent())
            gates |= own
        for message in self._diagram.document.iter("messageFlow") if processes[1:] else ():
            source, target = (
                self._diagram.find(message, end) for end in ("sourceRef", "targetRef")
            )
            if source in gates and target in gates:
                graph.connect(gates[source].send, gates[target].receive, Silent())
        for process in processes if depth > 1 or graph.has_parallel_split() else ():
            check_no_aborts(process, self._diagram)
        graph.close(start)
        return fold(graph, self.repeats)

    def _inside(self, task: Element) -> Element | None:
        """The process that stands for a task, unless the log knows only the task as a whole."""
        called = self._diagram.find(task, "calledElement")
        process = task if called is None else called
        inner = [label(part) for part in process.iter() if part.tag in TASKS and part is not task]
        if not inner or (self._labels.logged([label(task)]) and not self._labels.logged(inner)):
            return None
        return process

    def _add_elements(
        self, process: Element, graph: FlowGraph, depth: int
    ) -> dict[Element | None, _Gates]:
        gates: dict[Element | None, _Gates] = {}
        for element in process:
            check_meaning(element, self._diagram)
            if element.tag not in TASKS | _EVENTS | _GATEWAYS:
                continue
            name = self._diagram.name(element)
            if element.find("timerEventDefinition") is not None and element.tag != "startEvent":
                self.timers.append(name)
            # Without a gateway, any incoming flow starts an element.
            kinds = element.tag == "parallelGateway", True, True, self._takes_all(element)
            own = gates[element] = _Gates(*(Gate(name, parallel) for parallel in kinds))
            graph.connect(own.entry, own.receive, Silent())
            graph.connect(own.receive, own.send, self._work(element, depth))
            graph.connect(own.send, own.leave, Silent())
        return gates

    def _add_flows(
        self, process: Element, graph: FlowGraph, gates: dict[Element | None, _Gates]
    ) -> None:
        others: dict[Element, Gate] = {}  # where a task's flows part if its default is not taken
        for flow in process.findall("sequenceFlow"):
            source, target = (self._diagram.find(flow, end) for end in ("sourceRef", "targetRef"))
            if source is None or source not in gates or target not in gates:
                name = self._diagram.name(flow)
                raise InputError(
                    f"{name} has a loose end. Connect it within its pool, or remove it."
                )
            leave = gates[source].leave
            if source.tag not in _GATEWAYS and self._default(source) not in (None, flow):
                if source not in others:
                    others[source] = Gate(f"{leave.name} {_BESIDE_DEFAULT}", parallel=True)
                    graph.connect(leave, others[source], Silent())
                leave = others[source]
            graph.connect(leave, gates[target].entry, Silent())
        catches = {_link(event): event for event in process.findall("intermediateCatchEvent")}
        for event in process.findall("intermediateThrowEvent"):
            if (link := _link(event)) is not None:
                if link not in catches:
                    name = self._diagram.name(event)
                    raise InputError(f"{name} is a link that no event catches. Name both alike.")
                graph.connect(gates[event].leave, gates[catches[link]].entry, Silent())

    def _default(self, element: Element) -> Element | None:
        default = self._diagram.find(element, "default")
        return default if default in self._diagram.outgoing[element] else None

    def _takes_all(self, element: Element) -> bool:
        """Whether all of an element's outgoing flows are taken, and not just one way."""
        if element.tag in _GATEWAYS:
            every_event = element.get("eventGatewayType", "").lower() == "parallel"
            return element.tag == "parallelGateway" or every_event
        default = self._default(element)
        others = [flow for flow in self._diagram.outgoing[element] if flow is not default]
        if others[1:] and any(flow.find("conditionExpression") is not None for flow in others):
            raise InputError(
                f"{self._diagram.name(element)} is left by conditional flows of which several may "
                "be taken. If only one ever is, put an exclusive gateway after it."
            )
        return default is None

    def _work(self, element: Element, depth: int) -> Node:
        if element.tag not in TASKS:
            return Silent()
        name = self._diagram.name(element)
        if (process := self._inside(element)) is not None:
            work = self._sub_process(process, name, depth + 1)
        elif activity := self._labels.spell(element.get("name", "")):
            work = Activity(activity)
        else:
            raise InputError(f"{name} has no name. Name it as the log does.")
        marker = element.find("standardLoopCharacteristics")
        return work if marker is None else looped(work, marker, name, self.repeats)

    def _sub_process(self, process: Element, name: str, depth: int) -> Node:
        if process not in self._called:
            self._called[process] = self.read([process], depth)
        elif count_tasks(self._called[process]) > self.repeats.room:
            raise self.repeats.too_many(name, "Call its process less often.")
        else:
            self.repeats.add([], self._called[process])
        return self._called[process]

    def _start(
        self, process: Element, graph: FlowGraph, gates: dict[Element | None, _Gates]
    ) -> Gate:
        """One gate before all. A case takes one start event or, if there is none, all firsts."""
        firsts = [e for e in process if e in gates and not graph.incoming[gates[e].entry]]
        if not firsts:
            raise InputError(f"{self._diagram.name(process)} has no beginning. Add a start event.")
        events = [e for e in process if e.tag == "startEvent" or is_set(e, "instantiate")]
        start = Gate("the start", parallel=not events)
        for element in firsts:
            if events and element not in events:
                name = self._diagram.name(element)
                raise InputError(f"no flow leads to {name}. Connect or remove it.")
            graph.connect(start, gates[element].entry, Silent())
        return start


def _link(event: Element) -> str | None:
    """The name that pairs a link's two events. Editors often leave it to their labels."""
    link = event.find("linkEventDefinition")
    return None if link is None else label(link) or label(event)
