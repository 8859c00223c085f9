"""What BPMN can say and a tree cannot."""

from xml.etree.ElementTree import Element

from scenarios.errors import InputError
from scenarios.models.diagram import Diagram, is_set

_REFUSED = {
    "inclusiveGateway": "an inclusive (OR) gateway",
    "complexGateway": "a complex gateway",
    "boundaryEvent": "a boundary event",
    "adHocSubProcess": "an ad-hoc sub-process",
    "transaction": "a transaction",
    "multiInstanceLoopCharacteristics": "a multi-instance activity",
    "compensateEventDefinition": "a compensation event",
}
_QUANTITIES = {"startQuantity": "waits for", "completionQuantity": "sends on"}
# These end every running branch, which is a plain end only where nothing else can be running.
_ABORTS = {"terminateEventDefinition", "errorEventDefinition", "cancelEventDefinition"}


def refusal(name: str, what: str) -> InputError:
    return InputError(
        f"{name} is {what}, whose meaning a scenario cannot keep. "
        "Model it with tasks and exclusive or parallel gateways."
    )


def check_meaning(element: Element, diagram: Diagram) -> None:
    details = (part for part in element if part.tag.endswith(("Characteristics", "Definition")))
    for part in (element, *details):
        if part.tag in _REFUSED:
            raise refusal(diagram.name(element), _REFUSED[part.tag])
    if is_set(element, "triggeredByEvent"):
        raise refusal(diagram.name(element), "an event sub-process")
    for attribute, verb in _QUANTITIES.items():
        if (tokens := element.get(attribute, "").strip()) not in ("", "1"):
            raise InputError(
                f"{diagram.name(element)} {verb} {tokens} tokens ({attribute}), which a scenario "
                f"cannot keep. Set {attribute} to 1, and draw each repetition as a task."
            )


def check_no_aborts(process: Element, diagram: Diagram) -> None:
    """For a process that has other work running beside it, or in it."""
    for event in process.findall("endEvent"):
        if any(part.tag in _ABORTS for part in event):
            raise refusal(diagram.name(event), "an end event that can stop other work")
