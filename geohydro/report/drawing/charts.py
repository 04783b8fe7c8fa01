"""Charts for the book, as SVG."""

import io
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from geohydro.locale import Language, localised_digits
from geohydro.report.document import Picture
from geohydro.report.typography import FONT, one_line

_COLOURS = ("#1461a8", "#c75b00", "#5c7a29", "#a0309a", "#00838f", "#7a5c2e", "#b3261e", "#555555")
_MARKERS = "os^Dv<>p"
_LONGEST_NAME = 48
_STYLE = {
    "font.family": FONT,
    "font.size": 7,
    "text.parse_math": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "geohydro",
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.linewidth": 0.5,
    "grid.color": "#dddddd",
    "grid.linewidth": 0.4,
    "lines.linewidth": 1.1,
    "legend.frameon": False,
}


@dataclass(frozen=True)
class Series:
    name: str
    x: ArrayLike
    y: ArrayLike
    style: Literal["line", "dashed", "points", "marked", "chosen"] = "line"


def chart(
    caption: str, axes: tuple[str, str], series: Sequence[Series], language: Language, *, logarithmic: bool = False
) -> list[Picture]:
    """A chart of the series that have any value, or nothing if none has. `axes` are the titles of x and y."""
    shown = [each for each in series if np.isfinite(np.asarray(each.y, float)).any()]
    return [Picture(caption, lambda: _drawn(axes, shown, language, logarithmic))] if shown else []


def _drawn(titles: tuple[str, str], series: Sequence[Series], language: Language, logarithmic: bool) -> str:
    import warnings

    from matplotlib import style
    from matplotlib.figure import Figure
    from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

    with style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # the book names the characters that its font lacks
        figure = Figure(figsize=(172 / 25.4, 72 / 25.4), layout="constrained")
        axes = figure.subplots()
        handles = [axes.plot(each.x, each.y, **_look(each, number))[0] for number, each in enumerate(series)]
        axes.set(xlabel=titles[0], ylabel=titles[1], **({"xscale": "log", "yscale": "log"} if logarithmic else {}))
        for axis in (axes.xaxis, axes.yaxis):
            if logarithmic and np.ptp(np.log10(axis.get_view_interval())) < 3:
                axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
            axis.set_major_formatter(FuncFormatter(lambda value, _: _tick(value, language)))
            axis.set_minor_formatter(NullFormatter())
        names = [one_line(each.name)[:_LONGEST_NAME] for each in series]
        columns = max(min(len(names), 130 // (max(map(len, names)) + 8)), 1)
        legend = figure.legend(handles, ["-"] * len(names), loc="outside lower center", ncols=columns)
        for text, name in zip(legend.get_texts(), names, strict=True):  # a name that starts with _ would be dropped
            text.set_text(name)
        picture = io.StringIO()
        figure.savefig(picture, format="svg", metadata={"Date": None})
    return picture.getvalue()


def _tick(value: float, language: Language) -> str:
    return localised_digits(
        f"{round(value, 10):z{',' * bool(abs(value) >= 1e4)}.10f}".rstrip("0").rstrip("."), language
    )


def _look(series: Series, number: int) -> dict[str, Any]:
    marker = {"marker": _MARKERS[number % len(_MARKERS)], "markersize": 3}
    looks: dict[str, dict[str, Any]] = {
        "line": {},
        "dashed": {"linestyle": "--"},
        "marked": marker,
        "points": {**marker, "linestyle": "none", "markersize": 4},
        "chosen": {"marker": "o", "markersize": 6, "linestyle": "none", "color": "black", "fillstyle": "none"},
    }
    return {"color": _COLOURS[number % len(_COLOURS)], **looks[series.style]}
