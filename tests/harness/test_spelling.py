from types import SimpleNamespace

import pytest

from harness.cli.spelling import for_command_line, json_for_command_line


@pytest.mark.parametrize(
    ("python", "typed"),
    [
        ("`time_limit` is 0.", "--time-limit is 0."),
        ("add `min_case_feasibility=0.60`", "add --min-case-feasibility 0.60"),
        ("`method='integrated'` or `target=\"80%\"`", "--method integrated or --target 80%"),
        ("`day_first=True` or `day_first=False`", "--day-first or --month-first"),
        ("`stress=False`, `stress='recovery'`", "--no-stress, --stress recovery"),
        ("`repairs=False`", "--no-repairs"),
        ("`level=[0.1, 0.5]`", "--level 0.1 --level 0.5"),
        ("`outage='Big bench@1..2'`", "--outage 'Big bench@1..2'"),
        ("`scheduler=ADDRESS`", "--scheduler ADDRESS"),
        ("`validate('a b.json', output='out')`", "overbook validate 'a b.json' -o out"),
    ],
)
def test_keywords_become_flags(python, typed):
    assert for_command_line(python) == typed


@pytest.mark.parametrize(
    "text", ["`overbook solve`", "`q=0.2`", "`scenario`", "`print('x')`", "`run(()`", "time_limit"]
)
def test_other_text_stays(text):
    assert for_command_line(text) == text


def test_in_json_only_sentences_change():
    result = {"cases": [{"id": "`seed`"}], "unsolved": {"integrated": "Raise `time_limit`."}}
    result["notes"] = [{"message": "See `sheet`", "example": "`sheet`"}]
    assert json_for_command_line(result) == {
        "cases": [{"id": "`seed`"}],
        "unsolved": {"integrated": "Raise --time-limit."},
        "notes": [{"message": "See --sheet", "example": "`sheet`"}],
    }


@pytest.mark.parametrize(("system", "quote"), [("linux", "'"), ("win32", '"')])
def test_a_path_is_quoted_for_the_systems_shell(monkeypatch, system, quote):
    path = r"C:\My results"
    monkeypatch.setattr("harness.cli.spelling.sys", SimpleNamespace(platform=system))
    assert for_command_line(f"`report({path!r})`") == f"overbook report {quote}{path}{quote}"
