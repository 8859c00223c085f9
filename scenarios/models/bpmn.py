"""BPMN 2.0 diagrams as flow graphs. Whatever a tree cannot mean is refused by name."""

from collections.abc import Callable
from xml.etree.ElementTree import Element

from scenarios.errors import InputError
from scenarios.models.blocks import check_depth, choice, loop
from scenarios.models.flow_graph import FlowGraph, Gate
from scenarios.tree import Activity, Node, Silent

_TASKS = {"task", "callActivity", "subProcess"} | {
    f"{kind}Task"
    for kind in ("user", "manual", "service", "script", "send", "receive", "businessRule")
}
_EVENTS = {"startEvent", "endEvent", "intermediateCatchEvent", "intermediateThrowEvent"}
_GATEWAYS = {"exclusiveGateway": False, "eventBasedGateway": False, "parallelGateway": True}
_REFUSED = {
    "inclusiveGateway": "an inclusive (OR) gateway",
    "complexGateway": "a complex gateway",
    "boundaryEvent": "a boundary event",
    "adHocSubProcess": "an ad-hoc sub-process",
    "transaction": "a transaction",
    "multiInstanceLoopCharacteristics": "a multi-instance activity",
    "linkEventDefinition": "a link event",
    "compensateEventDefinition": "a compensation event",
}
# These end every running branch, which is a plain end only where nothing else can be running.
_ABORTS = {"terminateEventDefinition", "errorEventDefinition", "cancelEventDefinition"}


def tree_from_bpmn(document: Element, spell: Callable[[str], str]) -> Node:
    """The tree of the one process in a <definitions> element."""
    processes = [p for p in document.findall("process") if any(e.tag in _TASKS for e in p)]
    if len(processes) != 1:
        names = "".join(f", {_name(process)}" for process in processes)
        raise InputError(f"holds {len(processes)} processes with tasks{names}. Keep exactly one.")
    return _process(processes[0], spell, depth=1)


def _process(process: Element, spell: Callable[[str], str], depth: int) -> Node:
    check_depth(depth)
    graph = FlowGraph()
    flows = process.findall("sequenceFlow")
    ends: dict[str | None, tuple[Gate, Gate]] = {}
    for element in process:
        _check_meaning(element)
        if element.tag in _GATEWAYS:
            joins = splits = _GATEWAYS[element.tag]
        elif element.tag in _TASKS | _EVENTS:
            # Without a gateway, any incoming flow starts a node, and all outgoing flows are taken.
            joins, splits = False, not _chooses(element, flows)
        else:
            continue
        entry, leave = Gate(_name(element), joins), Gate(_name(element), splits)
        graph.connect(entry, leave, _work(element, spell, depth))
        ends[element.get("id")] = entry, leave
    for flow in flows:
        if flow.get("sourceRef") not in ends or flow.get("targetRef") not in ends:
            raise InputError(f"the flow {_name(flow)} has a loose end. Connect or remove it.")
        graph.connect(ends[flow.get("sourceRef")][1], ends[flow.get("targetRef")][0], Silent())
    _check_aborts(process, depth, concurrent=graph.has_parallel_split())
    return graph.reduce(_starts(process, ends, graph))


def _name(element: Element) -> str:
    return repr(" ".join(element.get("name", "").split()) or element.get("id"))


def _refusal(element: Element, what: str) -> InputError:
    return InputError(
        f"{_name(element)} is {what}, whose meaning a scenario cannot keep. "
        "Model it with tasks and exclusive or parallel gateways."
    )


def _check_meaning(element: Element) -> None:
    for part in (element, *element):
        if part.tag in _REFUSED:
            raise _refusal(element, _REFUSED[part.tag])
    if element.get("triggeredByEvent") == "true":
        raise _refusal(element, "an event sub-process")


def _check_aborts(process: Element, depth: int, concurrent: bool) -> None:
    for event in process.findall("endEvent"):
        if (concurrent or depth > 1) and any(part.tag in _ABORTS for part in event):
            raise _refusal(event, "an end event that can stop other work")


def _chooses(element: Element, flows: list[Element]) -> bool:
    """Whether a node's outgoing flows are one condition and its default, so just one is taken."""
    outgoing = [flow for flow in flows if flow.get("sourceRef") == element.get("id")]
    conditions = sum(flow.find("conditionExpression") is not None for flow in outgoing)
    if len(outgoing) < 2 or not conditions:
        return False
    if len(outgoing) == 2 and element.get("default"):
        return True
    raise _refusal(element, "left by conditional flows of which several may be taken")


def _work(element: Element, spell: Callable[[str], str], depth: int) -> Node:
    if element.tag not in _TASKS:
        return Silent()
    if any(part.tag in _TASKS for part in element):
        work = _process(element, spell, depth + 1)
    elif name := spell(element.get("name", "")):
        work = Activity(name)
    else:
        raise InputError(f"the task {_name(element)} has no name. Name it as the log does.")
    repeat = element.find("standardLoopCharacteristics")
    if repeat is None:
        return work
    repeated = loop(work, Silent())
    return choice([Silent(), repeated]) if repeat.get("testBefore") == "true" else repeated


def _starts(process: Element, ends: dict[str | None, tuple[Gate, Gate]], graph: FlowGraph) -> Gate:
    """One gate before everything. A case takes one start event or, if there is none, all firsts."""
    events = [ends[event.get("id")][0] for event in process.findall("startEvent")]
    firsts = [entry for entry, _ in ends.values() if not graph.incoming[entry]]
    for gate in firsts:
        if events and gate not in events:
            raise InputError(f"no flow leads to {gate.name}. Connect or remove it.")
    if not firsts:
        raise InputError(f"the process {_name(process)} has no beginning. Add a start event.")
    start = Gate("the start", parallel=not events)
    for gate in firsts:
        graph.connect(start, gate, Silent())
    return start
