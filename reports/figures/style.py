"""The colours and type that all figures share."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from typing import Any

import matplotlib

from reports.methods import from_cycle

INK = "#1d2733"
MUTED = "#5d6b7a"
FAINT = "#c5cdd6"
GRID = "#e6eaef"
ACCENT = "#1f5fa8"
ALARM = "#c62f2f"
OVERLAP = "#e8710a"
UNAVAILABLE = "#d9d6d0"
_METHOD_COLOURS = (
    *("#7d8894", "#2f77c4", "#0d8f72", "#8552b8", "#a8770f"),
    *("#c2528b", "#1a8fa8", "#7a5548", "#66801c", "#4a4fb5"),
)
# Told apart from each other and from the blues of slots. Further types get no mark.
TYPE_COLOURS = ("#f2c230", "#2fbf8f", "#f08fc0", "#a987e8", "#a8770f", "#8fe0f0")
TARGET_LINE: dict[str, Any] = {"color": INK, "ls": "--", "lw": 1, "label": "target"}
FINISH_LINE: dict[str, Any] = {"color": ALARM, "ls": "--", "lw": 1.5, "label": "finish"}

# A slot's shade is the first whose chance of being needed it reaches.
NEED_SHADES = (
    (1 - 1e-9, "always", "#0c2f5e"),
    (0.5, "50% or more", "#1f5fa8"),
    (0.2, "20–50%", "#5b9bd5"),
    (0.05, "5–20%", "#9cc4e8"),
    (0.0, "under 5%", "#cfe2f5"),
)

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


def method_colour(name: str, among: Sequence[str] = ()) -> str:
    """The colour of a method, or of a schedule from a file."""
    return ACCENT if name == "schedule" else from_cycle(_METHOD_COLOURS, name, among)


def need_shade(need: float) -> int:
    """The position in `NEED_SHADES` for a slot's chance of being needed."""
    return next(shade for shade, (least, _, _) in enumerate(NEED_SHADES) if need >= least)


@contextmanager
def styled() -> Iterator[None]:
    """Decorates a function that draws. The user's own settings are back in force afterwards."""
    with matplotlib.rc_context(_settings()):
        yield


@cache
def _settings() -> Any:
    from matplotlib.font_manager import fontManager  # a page needs only the colours

    installed = {font.name for font in fontManager.ttflist}
    return {
        **dict.fromkeys(["figure.facecolor", "axes.facecolor", "patch.edgecolor"], "white"),
        **dict.fromkeys(["axes.grid", "axes.axisbelow", "axes.spines.bottom"], True),
        **dict.fromkeys(["xtick.bottom", "xtick.top", "ytick.left", "ytick.right"], False),
        **dict.fromkeys(["xtick.direction", "ytick.direction"], "out"),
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
        "axes.titley": 1.0,  # nothing lies above a plot, and finding that out is slow
        "axes.titlelocation": "left",
        "axes.formatter.useoffset": False,
        "grid.color": GRID,
        "grid.linestyle": "-",
        "lines.solid_capstyle": "round",
        "patch.force_edgecolor": True,
        "legend.frameon": False,
        "pdf.fonttype": 42,
    }
