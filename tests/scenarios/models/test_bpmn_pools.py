import pytest

from scenarios.errors import InputError
from tests.support.diagrams import process
from tests.support.languages import language


def pool(name, paths, messages=""):
    flows = (f'<messageFlow sourceRef="{a}" targetRef="{b}"/>' for a, b in messages.split())
    return (
        f'<collaboration><participant name="{name}" processRef="ns:{name}"/>{"".join(flows)}'
        f'</collaboration><process id="{name}">{process(paths)}</process>'
    )


@pytest.mark.parametrize(("logged", "trace"), [("ABC", "ABC"), ("XY", "XAY"), ("AXY", "XAY")])
def test_the_pool_is_the_one_whose_tasks_are_in_the_log(read, notes, logged, trace):
    lanes = '<laneSet><lane name="Desk"><flowNodeRef>A</flowNodeRef></lane><lane/></laneSet>'
    others = pool("Client", "s1 X A1 Y e1", "XA CY") + pool("Bank", "s2 o1 Z e2")
    assert language(read(lanes + process("s A B C e"), logged, others), 5) == {trace}
    assert [(note.kind, note.count) for note in notes.found] == [("other_pools", 2)]


@pytest.mark.parametrize(
    ("client", "messages", "traces"),
    [
        ("s1 X Y e1", "XA BY", "XABY"),
        ("s1 X Y e1", "Xs", "XABY XAYB XYAB"),
        ("s1 X W Y e1", "XA BY", "XABWY XAWBY XWABY"),
    ],
)
def test_pools_that_are_all_in_the_log_follow_their_messages(read, client, messages, traces):
    tree = read(process("s A B e"), "ABXYW", pool("Client", client, messages))
    assert language(tree, 5) == set(traces.split())


@pytest.mark.parametrize(
    ("logged", "message"), [("AX", "'Client', 'A, …' have equally"), ("Q", "none of the pools")]
)
def test_pools_that_the_log_cannot_tell_apart_are_named(read, logged, message):
    with pytest.raises(InputError, match=message):
        read(process("s A e"), logged, pool("Client", "s1 X e1"))


@pytest.mark.parametrize(("logged", "trace"), [("AXY", "AXY"), ("XY", "AXY"), ("AS", "AS")])
def test_a_called_process_is_read_as_finely_as_the_log_shows_it(read, notes, logged, trace):
    caller = process("s A") + '<sequenceFlow sourceRef="A" targetRef="S"/>'
    caller += '<callActivity id="S" name="S" calledElement="Sub"/>'
    assert language(read(caller, logged, pool("Sub", "s1 X Y e1")), 4) == {trace}
    assert not notes.found
