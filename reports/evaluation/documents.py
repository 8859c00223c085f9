"""Every document that an evaluation yields, by its path in the sweep's folder."""

import io
from collections.abc import Iterator

from matplotlib.figure import Figure

from reports.evaluation.cells import Evaluation
from reports.evaluation.figures.anytime import anytime_figures
from reports.evaluation.figures.makespan import makespan_figures
from reports.evaluation.figures.profile import profile_figures
from reports.evaluation.figures.seeds import seed_figures
from reports.evaluation.figures.solve_time import solve_time_figures
from reports.evaluation.figures.tightness import tightness_figures
from reports.evaluation.findings import findings, starvation
from reports.evaluation.frame import as_csv, pairs_frame, results_frame, staffing_frame
from reports.evaluation.latex import latex
from reports.evaluation.layout import BOUND
from reports.evaluation.markdown import markdown
from reports.evaluation.summaries import pairs_table, staffing_table, standings_table
from reports.evaluation.tables import comparison_table, validation_table
from reports.figures.canvas import inline_svg
from reports.figures.style import styled
from reports.page import render_page

PAGE = "report.html"

_FIGURES = {
    "makespan": makespan_figures,
    "profile": profile_figures,
    "anytime": anytime_figures,
    "tightness": tightness_figures,
    "solve-time": solve_time_figures,
    "seeds": seed_figures,
}
_FRAMES = {"results.csv": results_frame, "pairs.csv": pairs_frame, "staffing.csv": staffing_frame}
_TABLES = {
    "staffing": staffing_table,
    "standings": standings_table,
    "pairs": pairs_table,
    "comparison": comparison_table,
    "validation": validation_table,
}
# Patterns for every file that a drawing can make.
FILES = (
    PAGE,
    *_FRAMES,
    "table.md",
    "table.tex",
    *(
        f"figures/{kind}{part}.{suffix}"
        for kind in _FIGURES
        for part in ("", "-[0-9]*")
        for suffix in ("pdf", "png")
    ),
)
_PNG_DOTS_PER_INCH = 200


def figures(evaluation: Evaluation) -> dict[str, Figure]:
    """The figures by name. One that fills several pages goes on as "makespan-2", and so on."""
    return {
        kind if part == 1 else f"{kind}-{part}": figure
        for kind, draw in _FIGURES.items()
        for part, figure in enumerate(draw(evaluation), start=1)
    }


def documents(evaluation: Evaluation) -> Iterator[tuple[str, bytes]]:
    """The quickest come first, and the page after all that it links to."""
    for name, make in _FRAMES.items():
        if len(frame := make(evaluation)):
            yield name, as_csv(frame)
    tables = {key: table for key, lay in _TABLES.items() if (table := lay(evaluation)).sections}
    yield "table.md", markdown(tables.values()).encode()
    yield "table.tex", latex(tables.values()).encode()
    drawn = figures(evaluation)
    for name, figure in drawn.items():
        yield f"figures/{name}.png", _export(figure, format="png", dpi=_PNG_DOTS_PER_INCH)
        figure.set_layout_engine("none")  # it is laid out now, and doing so again is slow
        yield f"figures/{name}.pdf", _export(figure, format="pdf", metadata={"CreationDate": None})
    page = render_page(
        "evaluation/report.html",
        evaluation=evaluation,
        tables=tables,
        figures=drawn,
        svg=inline_svg,
        findings=findings(evaluation),
        starvation=starvation(evaluation),
        bound_symbol=BOUND,
    )
    yield PAGE, page.encode()


@styled()
def _export(figure: Figure, **options: object) -> bytes:
    buffer = io.BytesIO()
    figure.savefig(buffer, **options)  # type: ignore[arg-type]
    return buffer.getvalue()
