import pytest

from reports.text import printable, shorten, width
from scenarios.listing import listing


def test_what_cannot_be_shown_gets_a_stand_in():
    assert printable("a\nb\x00c\ud800d\u202ee") == "a b\ufffdc\ufffdd\ufffde"


@pytest.mark.parametrize("stem", ["Department of long names ", "検査と修理の担当者その"])
def test_shortened_names_fit_and_keep_their_ends_apart(stem):
    first, second = (shorten(stem + end, 14) for end in ("01", "02"))
    assert first != second
    assert width(first) <= 14
    assert first.startswith(stem[:3])


def test_a_name_that_fits_is_kept():
    assert shorten("Bench", 5) == "Bench"


@pytest.mark.parametrize(
    ("names", "expected"),
    [("a", "a"), ("ab", "a and b"), ("abc", "a, b and c"), ("abcde", "a, b and 3 more")],
)
def test_listing(names, expected):
    assert listing(list(names), most=3) == expected
