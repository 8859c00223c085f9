import csv
import io
import warnings
from dataclasses import replace

import pytest
from lxml import html

from reports.evaluation.documents import documents, figures
from reports.evaluation.frame import as_csv, results_frame
from tests.support.sweeps import AWKWARD_NAMES, done, evaluation, failed


def results_csv(study):
    return as_csv(results_frame(study))


@pytest.fixture(scope="module")
def drawn():
    name = r"<script>$\x$ Ремонт 修理 ᚠ"
    refuted = done("integrated", name, verdict="refuted", simulated_mean=4.27)
    broken = replace(failed(error="<b>It broke.</b>"), scenario=name, seed=1)
    cells = done(scenario=name), refuted, done(scenario=name, seed=1), broken
    with warnings.catch_warnings():
        warnings.simplefilter("error")  # a letter that no font has would warn
        return dict(documents(evaluation(*cells)))


def test_every_figure_comes_as_pdf_and_png(drawn):
    for name in ("makespan", "profile", "tightness", "solve-time", "seeds"):
        assert drawn[f"figures/{name}.pdf"].startswith(b"%PDF")
        assert drawn[f"figures/{name}.png"].startswith(b"\x89PNG")


def test_a_refuted_cell_heads_the_page_and_links_to_its_detail(drawn):
    first = html.fromstring(drawn["report.html"]).find(".//main")[0]
    assert "refuted the bound in 1 cell" in first.findtext("h1")
    assert first.xpath(".//a/@href") == ["cells/integrated-5-0/report.html"]


def test_the_page_links_to_every_cell_and_file_and_keeps_names_as_text(drawn):
    page = html.fromstring(drawn["report.html"])
    details = {f"cells/{key}/report.html" for key in ("decomposed-5-0", "decomposed-5-1")}
    assert set(page.xpath("//a/@href")) >= details | (set(drawn) - {"report.html"})
    assert not page.xpath("//script")
    assert "<b>It broke.</b>" in page.get_element_by_id("failed").text_content()
    assert r"<script>$\x$ Ремонт" in page.get_element_by_id("makespan").text_content()


def test_a_sweep_without_any_schedule_still_has_a_report():
    drawn = dict(documents(evaluation(failed())))
    assert set(drawn) == {"report.html", "results.csv", "table.md", "table.tex"}
    assert b"No cell has a schedule" in drawn["report.html"]


def test_figures_plot_the_cells_figures():
    drawn = figures(
        evaluation(
            done(target=3.0, makespan=60, seconds=1.0),
            done(target=3.0, makespan=66, seconds=2.0, seed=1),
            done(target=4.0, makespan=90, seconds=9.0),
        )
    )

    def points(name, line=0):
        return drawn[name].axes[0].lines[line].get_xydata().ravel().tolist()

    assert points("makespan") == pytest.approx([0.6, 63, 0.8, 90])
    assert points("solve-time") == pytest.approx([5, 2])
    assert points("tightness", 1)[1::2] == pytest.approx([0.2] * 3)
    assert points("seeds")[1::2] == pytest.approx([0, 10])


def test_a_failed_cell_has_a_row_and_leaves_the_types_alone():
    frame = results_frame(evaluation(done(), failed()))
    assert frame["status"].tolist() == ["done", "failed"]
    assert frame["makespan"].isna().tolist() == [False, True]
    rows = list(csv.DictReader(io.StringIO(results_csv(evaluation(done(), failed())).decode())))
    assert [(row["scenario"], row["makespan"], row["error"]) for row in rows] == [
        ("shop", "100", ""),
        ("shop", "", "It broke."),
    ]


def test_the_csv_guards_formulas_and_the_frame_keeps_names_as_they_are():
    study = evaluation(*(done(scenario=name) for name in AWKWARD_NAMES))
    rows = csv.DictReader(io.StringIO(results_csv(study).decode("utf-8-sig")))
    guarded = [f"'{name}" if name.startswith("=") else name for name in AWKWARD_NAMES]
    assert [row["scenario"] for row in rows] == guarded
    assert results_frame(study)["scenario"].tolist() == AWKWARD_NAMES
