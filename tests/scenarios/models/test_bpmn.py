import random
import re

import pytest

from scenarios.errors import InputError
from scenarios.models import read_model, write_ptml
from scenarios.tree import Activity, Loop, walk
from tests.support.diagrams import process
from tests.support.generate import random_tree
from tests.support.languages import language


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("seed", range(30))
def test_pm4pys_diagram_of_a_tree_has_the_trees_traces(tmp_path, seed):
    import pm4py

    tree = random_tree(random.Random(seed), leaves=6)
    write_ptml(tree, tmp_path / "tree.ptml")
    diagram = pm4py.convert_to_bpmn(pm4py.read_ptml(str(tmp_path / "tree.ptml")))
    pm4py.write_bpmn(diagram, str(tmp_path / "model.bpmn"), auto_layout=False)
    assert language(read_model(tmp_path / "model.bpmn"), 4) == language(tree, 4)


@pytest.mark.parametrize(
    ("paths", "traces"),
    [
        ("s A B e, A C e", "ABC ACB"),  # a task's two flows are both taken
        ("s A x1 B e1, x1 C e2", "AB AC"),
        ("s x1 A C e, x1 B C", "AC BC"),
        ("s A1 B A2 e", "ABA"),
        ("s A x1 C e, x1 B A", "AC ABAC"),
        ("s x1 B e, x1 A x1", "B AB AAB AAAB"),
        ("s x1 A x2 x3 e, x1 x4 B x2, x4 C x3", "A B C"),
        ("s p1 A p2 e, p1 p3 B p2, p3 C p2", "ABC ACB BAC BCA CAB CBA"),
        ("s1 A C e, s2 B C", "AC BC"),
        ("A B", "AB"),
    ],
)
def test_shapes_that_people_draw(read, paths, traces):
    assert language(read(process(paths)), 4) == set(traces.split())


def test_sub_processes_and_looping_tasks(read):
    inside = {"S": process("s1 B C e1"), "A": "<standardLoopCharacteristics/>"}
    assert language(read(process("s A S e", inside)), 4) == {"ABC", "AABC"}


def test_labels_take_the_logs_spelling(read):
    assert read('<task id="t" name="Check&#10; Ticket"/>', ["check ticket"]) == Activity(
        "check ticket"
    )


@pytest.mark.parametrize(
    ("paths", "inside", "message"),
    [
        ("s o1 A o2 e, o1 B o2", None, r"'o1' is an inclusive \(OR\) gateway"),
        ("s A e, b1 B e", None, "'b1' is a boundary event"),
        ("s A e", {"A": "<multiInstanceLoopCharacteristics/>"}, "'A' is a multi-instance"),
        ("s p1 A e1, p1 B e2", {"e1": "<terminateEventDefinition/>"}, "'e1' is an end event that"),
        ("s p1 A x1 C e, p1 B x1", None, "not block-structured around .*'x1'"),
        ("s x1 A p1 e, x1 B p1", None, "not block-structured around .*'p1'"),
        ("s A B A", None, "no path leads to an end from .*'A'"),
        ("s A e, B C B", None, "no path leads from the start to the task 'B'"),
        ("s A e, A A", None, "not block-structured around the task 'A'"),
        ("s x1 A e, x1 p1 e, p1 B p1", None, "not block-structured around .*'p1'"),
        ("s A e, B e", None, "no flow leads to the task 'B'"),
        ("s A t1", {"t1": '<linkEventDefinition name="on"/>'}, "'t1' is a link that no event"),
    ],
)
def test_what_cannot_be_kept_is_refused_by_name(read, paths, inside, message):
    with pytest.raises(InputError, match=message):
        read(process(paths, inside))


def with_attributes(elements, key, attributes):
    return elements.replace(f' id="{key}"', f' id="{key}" {attributes}')


@pytest.mark.parametrize(
    ("paths", "traces"),
    [
        ("s A B D e, A C D", "ABD ACD"),
        ("s A C e1, A B e2", "AB AC"),
        ("s A B e, A C A", "AB ACAB"),
        ("s A B e1, A C e2, A D e3", "AB ACD ADC"),
    ],
)
def test_a_default_flow_is_an_alternative_to_all_others(read, paths, traces):
    tree = read(with_attributes(process(paths), "A", 'default="A-B"'))
    assert language(tree, 4) == set(traces.split())


def test_flows_beside_a_default_that_do_not_join_as_parallel_ones_are_explained(read):
    with pytest.raises(InputError, match=r"the task 'A' \(.* or else its default flow\)"):
        read(with_attributes(process("s A B x D e, A C x, A E x"), "A", 'default="A-B"'))


def test_one_condition_may_stand_beside_a_default_but_not_two(read):
    def conditional(paths):
        elements = with_attributes(process(paths), "A", 'default="A-B"')
        condition = r"\1><conditionExpression/></sequenceFlow>"
        return read(re.sub(r'(id="A-[CD]"[^>]*)/>', condition, elements))

    assert language(conditional("s A B e, A C e"), 4) == {"AB", "AC"}
    with pytest.raises(InputError, match="'A' is left by conditional flows"):
        conditional("s A B e, A C e, A D e")


@pytest.mark.parametrize(
    ("marker", "traces"),
    [
        ('loopMaximum="1"', "AB"),
        ('loopMaximum="3"', "AB AAB AAAB"),
        ('loopMaximum="2" testBefore="1"', "B AB AAB"),
        ('loopMaximum="40"', "AB AAB AAAB AAAAB"),
    ],
)
def test_a_looping_task_keeps_its_maximum(read, marker, traces):
    tree = read(process("s A B e", {"A": f"<standardLoopCharacteristics {marker}/>"}))
    assert language(tree, 5) == set(traces.split())
    assert not any(isinstance(node, Loop) for node in walk(tree))


@pytest.mark.parametrize("most", ["0", "41", "${tries}", "2.5"])
def test_another_maximum_is_refused_by_name(read, most):
    with pytest.raises(InputError, match="the loopMaximum of the task 'A'"):
        read(process("s A e", {"A": f'<standardLoopCharacteristics loopMaximum="{most}"/>'}))


@pytest.mark.parametrize("quantity", ["startQuantity", "completionQuantity"])
def test_several_tokens_are_refused_by_name(read, quantity):
    assert read(with_attributes(process("s A e"), "A", f'{quantity}="1"')) == Activity("A")
    with pytest.raises(InputError, match=rf"the task 'A' .* 2 tokens \({quantity}\)"):
        read(with_attributes(process("s A e"), "A", f'{quantity}="2"'))


@pytest.mark.parametrize(("kind", "traces"), [("Exclusive", "A B"), ("Parallel", "AB BA")])
def test_event_gateways(read, kind, traces):
    attributes = f'instantiate="true" eventGatewayType="{kind}"'
    tree = read(with_attributes(process("v c1 A e1, v c2 B e2"), "v", attributes))
    assert language(tree, 4) == set(traces.split())


def test_links_are_followed_and_timers_noted(read, notes):
    link = '<linkEventDefinition name="page 2"/>'
    inside = {"t1": link, "c1": link, "c2": "<timerEventDefinition/>"}
    assert language(read(process("s A t1, c1 B c2 e", inside)), 4) == {"AB"}
    assert [(note.kind, note.example) for note in notes.found] == [("timers", "the event 'c2'")]


@pytest.mark.parametrize(
    ("paths", "message"),
    [
        ("s A o1 B e, o1 C e", "the gateway between 'A' and 'B' is an inclusive"),
        (
            "s x1 A p1 C e, x1 B p1",
            "around the gateway between 'A' and 'C'; the gateway before 'A'",
        ),
        ("s A e, x1 B", "no flow leads to the gateway before 'B'"),
    ],
)
def test_a_gateway_without_a_label_is_named_by_its_neighbours(read, paths, message):
    with pytest.raises(InputError, match=message) as refusal:
        read(re.sub(r' name="[a-z]\d?"', "", process(paths)))
    assert not re.search(r"\b[opx]1\b", str(refusal.value))
