import matplotlib
import pytest
from lxml import html
from matplotlib import pyplot

from reports.figures import style
from reports.figures.canvas import inline_svg
from reports.figures.gantt import gantt_chart
from reports.figures.tree import tree_chart
from tests.support.pages import AWKWARD_NAMES, awkward_schedule, optional_job


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("chart", [gantt_chart, tree_chart])
def test_names_stay_text_even_without_fonts_for_them(chart, monkeypatch):
    settings = style._settings() | {"font.family": ["DejaVu Sans"]}
    monkeypatch.setattr(style, "_settings", lambda: settings)
    svg = html.fromstring(str(inline_svg(chart(awkward_schedule()), AWKWARD_NAMES[4])))
    assert set(AWKWARD_NAMES) <= {text.text for text in svg.iter("text")}
    assert svg.get("aria-label") == AWKWARD_NAMES[4]
    assert not svg.xpath("//script | //img")


def test_drawing_leaves_matplotlib_as_it_was():
    with matplotlib.rc_context({"text.usetex": True, "font.size": 30}):
        before = dict(matplotlib.rcParams)
        figure = gantt_chart(optional_job([0]))
        assert dict(matplotlib.rcParams) == before
    assert not pyplot.get_fignums()
    assert ">Desk</text>" in figure._repr_html_()
