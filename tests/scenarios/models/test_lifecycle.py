import pytest

from scenarios.logs.notes import Notes
from scenarios.models import read_model, write_ptml
from scenarios.models.blocks import choice, loop, parallel, sequence
from scenarios.tree import Activity, Silent


def steps(text):
    """A sequence in which "A<" is A's start and "A>" its completion."""
    labels = text.replace("<", "+start").replace(">", "+complete").split()
    return sequence(map(Activity, labels))


@pytest.fixture
def read(tmp_path):
    def read(tree, logged="ABC", notes=None):
        write_ptml(tree, tmp_path / "tree.ptml")
        return read_model(tmp_path / "tree.ptml", logged, notes)

    return read


@pytest.mark.parametrize(
    "spelling", ["{}+{}", "{} + {}", "{}_{}", "{}-{}", "{} ({})", "{}:{}", "{}\\n{}", "{}\n{}"]
)
def test_a_start_and_a_completion_are_one_activity(read, spelling):
    names, notes = ["Check-in", "Start engine"], Notes()
    labels = [
        spelling.format(name.lower(), step) for name in names for step in ("start", "COMPLETE")
    ]
    assert read(sequence(map(Activity, labels)), names, notes) == sequence(map(Activity, names))
    assert [(note.kind, note.count) for note in notes.found] == [("model_transitions", 4)]


@pytest.mark.parametrize(
    ("drawn", "meant"),
    [
        (steps("A> B< B> C<"), steps("A B C")),
        (steps("A+schedule A< A> A< A> Z< Z>"), steps("A A Z")),
        (parallel([steps("A< A>"), steps("B< B>")]), parallel([steps("A"), steps("B")])),
        (steps("A< B< A> B>"), parallel([steps("A"), steps("B")])),
        (steps("A< B< B> C< C> A>"), parallel([steps("A"), steps("B C")])),
        (loop(steps("A< A>"), steps("B< B>")), loop(steps("A"), steps("B"))),
        (sequence([choice([Silent(), steps("A<")]), steps("A>")]), steps("A")),
        (sequence([steps("A<"), choice([steps("A>"), steps("A+ate_abort")])]), steps("A")),
        (
            sequence([steps("A<"), loop(Silent(), steps("A+suspend A+resume")), steps("A>")]),
            steps("A"),
        ),
    ],
)
def test_each_piece_of_work_stands_once(read, drawn, meant):
    assert read(drawn) == meant


@pytest.mark.parametrize(
    ("labels", "logged"),
    [
        ("A+start A+complete", ["A+start", "A+complete"]),
        ("A A-complete", "A"),
        ("A-scheduled Cold-start C++", "A"),
    ],
)
def test_labels_that_only_look_like_transitions_are_kept(read, labels, logged):
    assert read(steps(labels), logged) == steps(labels)
