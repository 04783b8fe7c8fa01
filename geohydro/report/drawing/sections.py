"""Long sections to scale, with their bands."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from geohydro.fields.inputs import NODE_KINDS
from geohydro.fields.works import FITTING_KINDS
from geohydro.hydraulics import Floats
from geohydro.locale import Text
from geohydro.report.context import ReportContext
from geohydro.report.document import Picture
from geohydro.report.drawing.labels import spread
from geohydro.report.drawing.legend import LEGEND_ROW_MM, Entry, legend
from geohydro.report.drawing.profiles import Profile
from geohydro.report.drawing.sketch import WIDE_MM, Sketch, as_svg, round_scale
from geohydro.report.typography import shortened, width, wrapped

TITLES_MM = 26.0
"""The width of the column that names the bands."""
_TEXT_MM, _JOG_MM, _AXIS_MM, _END_MM, _TITLE_MM, _STRIP_MM = 2.0, 2.5, 9.0, 3.0, 7.0, 144.0
_LEAST_WIDTH_MM = 14.0
_SYMBOL_MM, _MIDDLING_MM = 3.2, 26.0
_HEIGHT_SCALES = (1, 1.25, 1.5, 2, 2.5, 3, 4, 5, 6, 7.5)
_LINES = {
    "ground_m": ("SECTION_GROUND", Text("Ground")),
    "pipe_m": ("SECTION_PIPE", Text("Pipe")),
    "crown_m": ("SECTION_PIPE", Text("Pipe")),
    "head_m": ("SECTION_HEAD", Text("Head line")),
    "static_m": ("SECTION_STATIC", Text("Static head")),
    "max_head_m": ("SECTION_SURGE", Text("Highest head, with surge")),
}


class Band(NamedTuple):
    key: str
    title: Text
    height: float


@dataclass(frozen=True)
class Layout:
    """The bands under a section, from the top down, and the least distance between its stations."""

    report: ReportContext
    bands: tuple[Band, ...]
    gap: float

    @classmethod
    def of(cls, report: ReportContext, profiles: Sequence[Profile], longest_name: float = math.inf) -> "Layout":
        """For profiles of one kind: by gravity, or under pressure."""

        def room(*texts: str) -> float:
            return max(width(text, _TEXT_MM) for text in texts) + 1.6

        gravity = profiles[0].route.gravity
        names = min(max(room(*(name for each in profiles for name in each.route.nodes)), 5), longest_name)
        extreme = max(np.nanmax(np.abs(np.r_[each.levels["ground_m"], each.levels["head_m"], 10])) for each in profiles)
        level, far = room(f"{extreme:.2f}") + 0.7, room(f"{max(100, *(each.joints[-1] for each in profiles)):.1f}")
        bands = (
            Band("name", Text("Node"), names),
            Band("ground_m", Text("Ground (m)"), level),
            Band("pipe_m", Text("Invert (m)"), level + 1.1) if gravity else Band("pipe_m", Text("Axis (m)"), level),
            Band("depth", Text("Depth to invert (m)"), room("10.00")),
            Band(
                "head_m",
                Text("Water level (m)") if gravity else Text("long section|Head (m)"),
                level,
            ),
            Band("chainage", Text("Chainage (m)"), far),
            Band(
                "slope",
                Text("Fall (‰)") if gravity else Text("Mean slope (‰)"),
                room("-100.0"),
            ),
            Band("size", Text("Pipe"), 6.5),
        )
        return cls(report, bands, 5.2 if gravity else 2.8)

    @property
    def height(self) -> float:
        return sum(band.height for band in self.bands)

    def rows(self) -> Iterator[tuple[Band, float, float]]:
        """Each band with its bottom and top."""
        top = self.height
        for band in self.bands:
            yield band, top - band.height, top
            top -= band.height

    def titles(self) -> Sketch:
        sketch = Sketch()
        for band, bottom, top in self.rows():
            sketch.box("SECTION_BANDS", 0.1, bottom, TITLES_MM, top)
            lines = wrapped(band.title.say(self.report.language), TITLES_MM - 2, _TEXT_MM)
            for row, words in enumerate(lines):
                sketch.text(
                    "SECTION_TEXT", words, 1, (bottom + top) / 2 + 2.4 * ((len(lines) - 1) / 2 - row), size=_TEXT_MM
                )
        return sketch


@dataclass(frozen=True)
class Section:
    """A stretch of a profile. Its sketch has its origin at the lower left corner of its bands."""

    profile: Profile
    layout: Layout
    start: float
    end: float
    scale: int
    title: str

    @property
    def length_mm(self) -> float:
        stations = len(self.profile.landmarks(self.start, self.end)[0])
        return max((self.end - self.start) * 1000 / self.scale, (stations - 1) * self.layout.gap, _LEAST_WIDTH_MM)

    @property
    def width_mm(self) -> float:
        return _AXIS_MM + self.length_mm + _END_MM

    def _x(self, chainage: Floats) -> Floats:
        return _AXIS_MM + (chainage - self.start) * 1000 / self.scale

    def level_range(self) -> tuple[float, float]:
        shown = [name for name in _LINES if name in self.profile.levels]
        levels = np.concatenate([self.profile.between(name, self.start, self.end)[1] for name in shown])
        return (float(np.nanmin(levels)), float(np.nanmax(levels))) if np.isfinite(levels).any() else (0.0, 1.0)

    def drawn(self, height_scale: int) -> tuple[Sketch, float]:
        """The sketch and its height."""
        sketch, base, per_m = Sketch(), self.layout.height + _JOG_MM, 1000 / height_scale
        low, high = self.level_range()
        step = round_scale(6 * height_scale, (1, 2, 5)) / 1000
        datum = low - 4 / per_m
        top = base + max((high - datum) * per_m + 4, 20)
        right = _AXIS_MM + self.length_mm
        for level in np.arange(
            math.ceil((datum + 1 / per_m) / step) * step, datum + (top - base) / per_m, step
        ).tolist():
            y = base + (level - datum) * per_m
            sketch.line("SECTION_GRID", (_AXIS_MM - 0.6, y), (right, y))
            words = self.layout.report.number(level, 0 if step >= 1 else 1 if step >= 0.1 else 2)
            sketch.text("SECTION_TEXT", words, _AXIS_MM - 2, y, "end", size=_TEXT_MM)

        def y_of(level: Floats) -> Floats:
            return base + (level - datum) * per_m

        for name in (name for name in _LINES if name in self.profile.levels):
            chainage, level = self.profile.between(name, self.start, self.end)
            sketch.curve(_LINES[name][0], self._x(chainage), y_of(level))
        places, names, columns = self._stations()
        ground = y_of(self.profile.at("ground_m", places, leaving=True))
        pipe = y_of(np.fmin(*(self.profile.at("pipe_m", places, leaving=side) for side in (True, False))))
        for x, column, name, bottom, surface in zip(self._x(places), columns, names, pipe, ground, strict=True):
            if np.isfinite(bottom):
                sketch.line("SECTION_GRID", (x, bottom), (x, base), (column, base - _JOG_MM))
                if name and self.profile.route.gravity:
                    sketch.box("SECTION_MANHOLES", x - 0.4, bottom, x + 0.4, surface)
        top = max(top, self._devices(sketch, y_of))
        self._bands(sketch, places, names, columns)
        sketch.text("SECTION_TEXT", self.title, 1, top + 5, size=2.4)
        sketch.text("SECTION_TEXT", f"1:{self.scale} / 1:{height_scale}", 1, top + 2, size=_TEXT_MM)
        return sketch, top + _TITLE_MM

    def _stations(self) -> tuple[Floats, list[str], Floats]:
        """Their chainages, names, and columns in the bands: the landmarks, and breaks of grade where there is room."""
        places, names = self.profile.landmarks(self.start, self.end)
        columns = _AXIS_MM + spread(self._x(places) - _AXIS_MM, self.layout.gap, self.length_mm)
        stations, room = list(zip(places.tolist(), names, columns.tolist(), strict=True)), 2 * self.layout.gap
        for (start, _, left), (end, _, right) in pairwise(list(stations)):
            low, high = (self.start + (x - _AXIS_MM) * self.scale / 1000 for x in (left + room, right - room))
            breaks = self.profile.breaks(start, end, low, high, room * self.scale / 1000)
            stations += [(at, "", float(self._x(np.array(at)))) for at in breaks]
        stations.sort(key=lambda station: station[2])
        return (
            np.array([each[0] for each in stations]),
            [each[1] for each in stations],
            np.array([each[2] for each in stations]),
        )

    def _devices(self, sketch: Sketch, y_of: Callable[[Floats], Floats]) -> float:
        """Each stands above the ground, over any other that is in its way. Gives the height that they reach."""
        shown: list[tuple[float, float]] = []
        for at, kind in sorted(device for device in self.profile.devices if self.start <= device[0] <= self.end):
            place = np.array([at])
            x, foot = float(self._x(place)[0]), float(y_of(self.profile.at("ground_m", place, leaving=True))[0])
            y = foot + 2.6
            while any(abs(x - other[0]) < _SYMBOL_MM and abs(y - other[1]) < _SYMBOL_MM - 0.3 for other in shown):
                y += _SYMBOL_MM - 0.2
            sketch.line("SECTION_GRID", (x, foot), (x, y))
            sketch.symbol("SECTION_DEVICES", kind, x, y)
            shown.append((x, y))
        return max((y + 1 for _, y in shown), default=0.0)

    def _bands(self, sketch: Sketch, places: Floats, names: list[str], columns: Floats) -> None:
        profile, report, gravity = self.profile, self.layout.report, self.profile.route.gravity

        def sides(level: str) -> Floats:
            """As the line arrives at each station, and as it leaves."""
            return np.array([profile.at(level, places, leaving=side) for side in (False, True)])

        for band, bottom, top in self.layout.rows():
            sketch.box("SECTION_BANDS", 0, bottom, self.width_mm, top)
            middle = (bottom + top) / 2
            if band.key == "slope":
                levels = sides("pipe_m")
                slopes = (
                    1000 * (levels[0, 1:] - levels[1, :-1]) / np.where(np.diff(places) > 0, np.diff(places), np.nan)
                )
                _spans(
                    sketch, columns, [[report.number(-each if gravity else each, 1)] for each in slopes], bottom, top
                )
            elif band.key == "size":
                rows = np.searchsorted(profile.joints, (places[1:] + places[:-1]) / 2, side="right") - 1
                own = [profile.segments[min(row, len(profile.segments) - 1)] for row in rows]
                runs = [list(run) for _, run in groupby(range(len(own)), key=lambda n: own[n]["size"])]
                texts = [[own[run[0]]["size"], own[run[0]]["short"]] for run in runs]
                _spans(sketch, columns[[*(run[0] for run in runs), -1]], texts, bottom, top)
            else:
                if band.key == "name":
                    cells = [[shortened(name, band.height - 1.5, _TEXT_MM)] for name in names]
                elif band.key == "chainage":
                    cells = [[report.number(at, 1)] for at in places.tolist()]
                else:
                    values = sides("ground_m") - sides("invert_m") if band.key == "depth" else sides(band.key)
                    decimals = 3 if gravity and band.key == "pipe_m" else 2
                    pairs = ([report.number(value, decimals) for value in pair] for pair in values.T.tolist())
                    cells = [list(dict.fromkeys(pair if gravity else pair[1:])) for pair in pairs]
                for column, cell in zip(columns, cells, strict=True):
                    for row, words in enumerate(cell):
                        x = column + 2.2 * (row - (len(cell) - 1) / 2)
                        sketch.text("SECTION_TEXT", words, x, middle, "middle", 90, _TEXT_MM)


def _spans(sketch: Sketch, edges: Floats, texts: list[list[str]], bottom: float, top: float) -> None:
    """Between each two edges, the first of its texts that fits: level, on two lines, or else upright."""
    middle = (bottom + top) / 2
    for x in edges:
        sketch.line("SECTION_BANDS", (x, bottom), (x, top))
    for (left, right), forms in zip(pairwise(edges), texts, strict=True):
        room, x = right - left - 0.8, (left + right) / 2
        whole = (lines for form in forms if len(lines := wrapped(form, room, _TEXT_MM)) < 3 and " ".join(lines) == form)
        if lines := next(whole, []):
            for row, words in enumerate(lines):
                sketch.text(
                    "SECTION_TEXT", words, x, middle + 2.3 * ((len(lines) - 1) / 2 - row), "middle", size=_TEXT_MM
                )
        else:
            size = min(_TEXT_MM, (top - bottom - 0.6) / max(width(forms[-1], 1), 1))
            sketch.text("SECTION_TEXT", forms[-1], x, middle, "middle", 90, size)


def entries(report: ReportContext, sketch: Sketch) -> list[Entry]:
    """The legend of the sections on a sketch."""
    layers, names = {line.layer for line in sketch.lines}, NODE_KINDS | FITTING_KINDS
    lines = {layer: words for layer, words in _LINES.values() if layer in layers}
    if "SECTION_MANHOLES" in layers:
        both = Text("Water level or head line")
        lines["SECTION_HEAD"] = both if "SECTION_STATIC" in layers else Text("long section|Water level")
    if report.system == "irrigation" and "SECTION_SURGE" in layers:
        lines["SECTION_SURGE"] = Text("Highest head, from closures")
    kinds = sorted({symbol.kind for symbol in sketch.symbols})
    return [
        *(Entry(layer, "", words.say(report.language)) for layer, words in lines.items()),
        *(Entry("SECTION_DEVICES", kind, names[kind].say(report.language)) for kind in kinds),
    ]


def by_kind(profiles: Sequence[Profile]) -> list[list[Profile]]:
    """The gravity lines, then those under pressure: their bands differ."""
    return [list(run) for _, run in groupby(profiles, key=lambda profile: profile.route.gravity)]


def section_pictures(report: ReportContext, profiles: Sequence[Profile]) -> list[Picture]:
    """Strips of a page each. A long line is cut, at a node if it can be, and short ones stand side by side."""
    pictures = []
    for alike in by_kind(profiles):
        layout, room = Layout.of(report, alike, 14), WIDE_MM - TITLES_MM
        lengths = np.concatenate([np.diff(profile.joints) for profile in alike])
        longest = max(profile.joints[-1] for profile in alike)
        usual = round_scale(
            1000 * min(float(np.median(lengths[lengths > 0])) / _MIDDLING_MM, longest / (room - _AXIS_MM - _END_MM))
        )
        strips: list[list[Section]] = []
        for section in (section for profile in alike for section in _cut(profile, layout, usual)):
            if not strips or sum(each.width_mm for each in (*strips[-1], section)) > room + 1e-6:
                strips.append([])
            strips[-1].append(section)
        for strip in strips:
            names = ", ".join(section.title for section in strip)
            caption = report.say("Long section: {names}", names=names)
            pictures.append(Picture(caption, partial(_strip, strip), wide=True))
    return pictures


def _cut(profile: Profile, layout: Layout, usual: int) -> list[Section]:
    room, length = WIDE_MM - TITLES_MM - _AXIS_MM - _END_MM, float(profile.joints[-1])
    scale = max(usual, round_scale(length * 1000 / room / max(len(profile.segments) / 3, 1)))
    places, most, cuts = profile.landmarks(0, length)[0], int(room / layout.gap) - 1, [0.0]
    while cuts[-1] < length:
        ahead = places[places > cuts[-1]]
        reach = min(cuts[-1] + room * scale / 1000, ahead[most - 1] if len(ahead) > most else length)
        joints = profile.joints[(profile.joints > (cuts[-1] + reach) / 2) & (profile.joints <= reach)]
        cuts.append(float(joints[-1]) if len(joints) else float(reach))
    count = len(cuts) - 1
    return [
        Section(profile, layout, start, end, scale, profile.route.name + f" ({number}/{count})" * (count > 1))
        for number, (start, end) in enumerate(pairwise(cuts), 1)
    ]


def _strip(sections: Sequence[Section]) -> str:
    layout = sections[0].layout
    strip, x, top = layout.titles(), TITLES_MM, 0.0
    room = _STRIP_MM - layout.height - _JOG_MM - _TITLE_MM - 8
    for section in sections:
        low, high = section.level_range()
        sketch, height = section.drawn(round_scale(max((high - low) * 1000 / room, 100), _HEIGHT_SCALES))
        strip.add(sketch, x)
        x, top = x + section.width_mm, max(top, height)
    key, rows = legend(entries(layout.report, strip), WIDE_MM)
    sheet, below = Sketch(), rows * LEGEND_ROW_MM + 1
    sheet.add(key, 0.1, below - 1)
    sheet.add(strip, 0, below)
    return as_svg(sheet, WIDE_MM + 0.2, below + top)
