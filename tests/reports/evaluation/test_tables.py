import re
import shutil
import subprocess

import pytest

from reports.evaluation.findings import findings
from reports.evaluation.latex import latex
from reports.evaluation.markdown import markdown
from reports.evaluation.tables import comparison_table, validation_table
from tests.support.sweeps import AWKWARD_NAMES, done, evaluation, failed, on_time

RIVALS = (
    done("baseline", expected_feasible=2.8, makespan=95, slots=25, target_verdict="missed"),
    done("decomposed", expected_feasible=4.3, makespan=100, slots=30),
    done("integrated", expected_feasible=4.01, makespan=80, slots=36),
)


def marked(*cells):
    (row,) = comparison_table(evaluation(*cells)).sections[0].rows
    return [(entry.text, entry.mark) for entry in row if entry.mark]


def tables(*cells):
    return [make(evaluation(*cells)) for make in (comparison_table, validation_table)]


def test_the_best_is_bold_and_a_baseline_that_matches_it_is_underlined():
    assert marked(*RIVALS) == [("25", "matches"), ("30", "best"), ("4.01", "best"), ("80", "best")]


def test_a_refuted_cell_is_never_the_best():
    refuted = done("integrated", expected_feasible=4.01, makespan=80, verdict="refuted")
    assert marked(done(), refuted) == [
        ("4.30", "best"),
        ("100", "best"),
        ("30", "best"),
        ("4.01", "alarm"),
    ]


def test_seeds_are_averaged():
    cells = done(makespan=100, optimal=True), done(makespan=121, slots=32, seed=1)
    (row,) = comparison_table(evaluation(*cells)).sections[0].rows
    assert [entry.text for entry in row[2:]] == ["4.30", "110.5", "14.8", "31", "1.50", "1/2"]


@pytest.mark.parametrize(
    "lapse",
    [
        {"expected_feasible": 3.99},
        {"meets_floors": False},
        {"probability": 0.8, "probability_asked": 0.9},
    ],
)
def test_a_method_that_misses_with_any_seed_is_never_the_best(lapse):
    guest = done("my:own", makespan=50, slots=9), done("my:own", seed=1, makespan=50, **lapse)
    cells = done(), done(seed=1), *guest
    assert marked(*cells) == [("4.30", "best"), ("100", "best"), ("30", "best")]
    assert "50†" in markdown(tables(*cells))


def test_a_finish_is_not_ranked_against_a_makespan():
    punctual = on_time("punctual", finish=70, slots=20)
    assert [text for text, _ in marked(done(), punctual)] == ["4.30", "100", "30"]
    assert findings(evaluation(done(), on_time("integrated", finish=70))) == []
    waiting = on_time("decomposed", finish=105, makespan=60)
    assert [text for text, _ in marked(waiting, punctual)] == ["70", "20"]


def test_a_cell_stands_with_its_validation():
    table = validation_table(evaluation(done(simulated_low=4.2609, simulated_high=4.3591)))
    headings = [name for names in table.groups.values() for name in names]
    row = dict(zip(headings, (entry.text for entry in table.sections[0].rows[0]), strict=True))
    assert (row["Gap"], row["Interval"], row["Verdict"], row["Worst case"]) == (
        "10.0%",
        "[4.260, 4.360]",
        "holds",
        "0.86",
    )


def test_findings_compare_the_methods():
    gain, baseline = findings(evaluation(*RIVALS))
    assert "in 1 of 1 setting, by 20%." in gain
    assert "misses the target in 1 of 1" in baseline
    assert "longer in 1" in findings(evaluation(done(), done("integrated", makespan=101)))[0]
    assert "min_case_feasibility" in findings(evaluation(done(sacrificed_cases=2)))[0]


def test_markdown_keeps_its_columns_and_finds_no_markup_in_names():
    for table in tables(*(done(scenario=name) for name in AWKWARD_NAMES), failed("decomposed")):
        text = markdown([table])
        rows = [line for line in text.splitlines() if line.startswith("|")]
        assert len(rows) == 2 + len(AWKWARD_NAMES) + 1
        assert len({len(re.findall(r"(?<!\\)\|", row)) for row in rows}) == 1
        assert "<script>" not in text
        assert r"\$x\$ 100% a\_b" in text
        assert "Ремонт 修理" in text
        assert "[**100**](cells/decomposed-5-0/report.html)" in text


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_latex_compiles_whatever_the_names_and_loses_no_row(tmp_path):
    letters = "".join(map(chr, [*range(0x500), *range(0x2000, 0x2070), 0xD800, 0x10FFFF]))
    names = [*AWKWARD_NAMES, *(letters[start : start + 30] for start in range(0, len(letters), 30))]
    cells = [done(scenario=name, makespan=77777) for name in names]
    (tmp_path / "table.tex").write_text(latex(tables(*cells, failed("decomposed"))), "utf-8")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "table.tex"]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, errors="replace")
    assert run.returncode == 0, run.stdout[-1000:]
    assert "too large" not in run.stdout
    if shutil.which("pdftotext"):
        text = subprocess.check_output(["pdftotext", "table.pdf", "-"], cwd=tmp_path).decode()
        assert text.count("77777") == 2 * len(names)
        for legible in (*AWKWARD_NAMES[::2][:2], r"$x$ 100% a_b #1 & {c}", "Remont XiuLi Café"):
            assert legible in text


@pytest.mark.parametrize("name", ["mine:Baseline", "mine:Setting"])
def test_a_guest_that_is_named_like_a_heading_keeps_columns_of_its_own(name):
    table = comparison_table(evaluation(done("baseline"), done(name)))
    (row,) = table.sections[0].rows
    assert len(table.groups) == 3
    assert sum(map(len, table.groups.values())) == len(row)
