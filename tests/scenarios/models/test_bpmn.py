import random

import pytest

from scenarios.errors import InputError
from scenarios.models import read_model, write_ptml
from scenarios.tree import Activity
from tests.support.generate import random_tree
from tests.support.languages import language

TAGS = {
    "s": "startEvent",
    "e": "endEvent",
    "x": "exclusiveGateway",
    "p": "parallelGateway",
    "o": "inclusiveGateway",
    "b": "boundaryEvent",
}


def process(paths, inside=None):
    """Elements for paths such as "s A x1 B e, x1 e". Capitals are tasks; see TAGS for the rest."""
    chains = [path.split() for path in paths.split(",")]
    flows = [(chain[at], chain[at + 1]) for chain in chains for at in range(len(chain) - 1)]
    elements = [
        f'<{tag} id="{key}" name="{key if key[0] in TAGS else key[0]}">{body}</{tag}>'
        for key in dict.fromkeys(key for chain in chains for key in chain)
        for body in [(inside or {}).get(key, "")]
        for tag in [TAGS.get(key[0], "subProcess" if "sequenceFlow" in body else "userTask")]
    ]
    return "".join(
        elements + [f'<sequenceFlow sourceRef="{a}" targetRef="{b}"/>' for a, b in flows]
    )


@pytest.fixture
def read(tmp_path):
    def read(elements, spellings=()):
        text = f"<definitions><process/><process>{elements}</process></definitions>"
        (tmp_path / "model.bpmn").write_text(text)
        return read_model(tmp_path / "model.bpmn", spellings)

    return read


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
        ("s x1 A x2 C e, x1 B D e, x2 D", None, "not block-structured"),
        ("s A B A", None, "not block-structured"),
        ("s A e, B e", None, "no flow leads to 'B'"),
    ],
)
def test_what_cannot_be_kept_is_refused_by_name(read, paths, inside, message):
    with pytest.raises(InputError, match=message):
        read(process(paths, inside))
