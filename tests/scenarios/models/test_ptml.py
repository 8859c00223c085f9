import random

import pytest

from scenarios.errors import InputError
from scenarios.models import read_model, write_ptml
from scenarios.tree import Activity, Loop, Sequence, Silent
from tests.support.generate import random_tree
from tests.support.languages import language


@pytest.fixture
def read(tmp_path):
    """Read nodes such as "xor:x" (tag and id, also the name) with edges such as "xA"."""

    def read(nodes, edges):
        pairs = [node.split(":") for node in nodes.split()]
        lines = [f'<{tag} id="{key}" name="{key}"/>' for tag, key in pairs]
        lines += [f'<parentsNode sourceId="{a}" targetId="{b}"/>' for a, b in edges.split()]
        text = f'<ptml><processTree root="{pairs[0][1]}">{"".join(lines)}</processTree></ptml>'
        (tmp_path / "tree.ptml").write_text(text)
        return read_model(tmp_path / "tree.ptml")

    return read


@pytest.mark.parametrize("seed", range(30))
def test_a_written_tree_keeps_its_traces(tmp_path, seed):
    tree = random_tree(random.Random(seed), leaves=6)
    write_ptml(tree, tmp_path / "tree.ptml")
    assert language(read_model(tmp_path / "tree.ptml"), 4) == language(tree, 4)


@pytest.mark.filterwarnings("ignore")
def test_pm4py_reads_a_written_tree(tmp_path):
    import pm4py

    write_ptml(Sequence((Activity("<ä>"), Loop(Activity("B"), Silent(), 0.1))), tmp_path / "t.ptml")
    assert str(pm4py.read_ptml(str(tmp_path / "t.ptml"))) == "->( '<ä>', *( 'B', tau ) )"


def test_a_loops_exit_runs_once_after_it_and_edges_give_the_order(read):
    tree = read("xorLoop:x manualTask:C manualTask:B manualTask:A", "xA xB xC")
    assert language(tree, 4) == {"AC", "ABAC"}


@pytest.mark.parametrize(
    ("nodes", "edges", "message"),
    [
        ("or:x manualTask:A manualTask:B", "xA xB", r"'x' is an inclusive choice \(OR\)"),
        ("xorLoop:x manualTask:A", "xA", "<xorLoop> with 1 children"),
        ("sequence:x manualTask:A", "xA xx", "'x' is missing, or has two parents"),
        ("sequence:x manualTask:A manualTask:B", "xA", "'B' is not below the root"),
    ],
)
def test_what_cannot_be_kept_is_refused_by_name(read, nodes, edges, message):
    with pytest.raises(InputError, match=message):
        read(nodes, edges)


def test_the_depth_limit(tmp_path):
    tree = Activity("A")
    for _ in range(101):
        tree = Loop(tree, Silent(), 0.5)
    write_ptml(tree, tmp_path / "tree.ptml")
    with pytest.raises(InputError, match="over 100 levels deep"):
        read_model(tmp_path / "tree.ptml")
