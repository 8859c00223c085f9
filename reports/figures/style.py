"""The colours and type that all figures share."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

import matplotlib
import seaborn as sns
from matplotlib.font_manager import fontManager

INK = "#1d2733"
MUTED = "#5d6b7a"
FAINT = "#c5cdd6"
GRID = "#e6eaef"
ACCENT = "#1f5fa8"
ALARM = "#c62f2f"
OVERLAP = "#e8710a"
METHOD_COLOURS = {"baseline": "#7d8894", "decomposed": "#2f77c4", "integrated": "#0d8f72"}

# Widths in inches that fill the page, or one of its two columns.
WIDE = 10.4
HALF = 5.1

# Tried in turn for letters that matplotlib's own font lacks.
_FALLBACK_FONTS = (
    "Noto Sans CJK JP",
    "Noto Sans CJK SC",
    "Hiragino Sans",
    "PingFang SC",
    "Microsoft YaHei",
    "Yu Gothic",
    "Malgun Gothic",
    "Nirmala UI",
    "Arial Unicode MS",
    "WenQuanYi Zen Hei",
    "Droid Sans Fallback",
)


def method_colour(name: str) -> str:
    """The colour of a method, or of a schedule that none of ours made."""
    return METHOD_COLOURS.get(name, ACCENT)


@contextmanager
def styled() -> Iterator[None]:
    """Decorates a function that draws. The user's own settings are back in force afterwards."""
    with matplotlib.rc_context(_settings()):
        yield


@cache
def _settings() -> Any:
    installed = {font.name for font in fontManager.ttflist}
    return {
        **sns.axes_style("whitegrid"),
        **dict.fromkeys(["axes.spines.top", "axes.spines.right", "axes.spines.left"], False),
        **dict.fromkeys(["axes.labelcolor", "xtick.color", "ytick.color"], MUTED),
        **dict.fromkeys(["font.size", "axes.labelsize", "legend.fontsize"], 9),
        **dict.fromkeys(["xtick.labelsize", "ytick.labelsize", "legend.title_fontsize"], 9),
        "font.family": ["DejaVu Sans", *(name for name in _FALLBACK_FONTS if name in installed)],
        "text.color": INK,
        "text.usetex": False,
        "text.parse_math": True,  # or the backslash of an escaped dollar sign would show
        "axes.edgecolor": FAINT,
        "axes.titlesize": 10,
        "axes.titlelocation": "left",
        "axes.formatter.useoffset": False,
        "grid.color": GRID,
        "legend.frameon": False,
        "pdf.fonttype": 42,
    }
