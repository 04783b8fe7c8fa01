"""A file as EPANET itself reads it, at the design hour, in our units."""

from ctypes import c_int, c_long
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from geohydro.exchange.epanet.design_hour import DesignHour, Patterns, opened, run_to, solutions
from geohydro.exchange.epanet.dialect import switched_links
from geohydro.exchange.epanet.text import PROSE, SECTIONS, Ids, Lines, is_number
from geohydro.exchange.epanet.units import units_of
from geohydro.hydraulics import FOOT, Flags, Floats
from geohydro.supply.friction import EPANET_VISCOSITY
from geohydro.supply.inp import FLOW_UNITS, Sections, Units, as_text, number
from geohydro.supply.model import PIPES
from geohydro.supply.toolkit import Count, Link, Node, Option, State, Time, Toolkit

PLACEHOLDER_MM = 1.0
"""A pipe with less of a bore is one that its author has yet to size."""
_SMALLEST_BUILT_MM = 5.0
"""A pipe with less of a bore, such as 1 mm or 0.1 in, is a placeholder if it never opens."""
_STAND_IN_MM = 1000.0
"""The bore at which such a pipe is run, so that emitters and controls see pressures that can be."""
_LEVEL_TOLERANCE_M = 0.0005 * FOOT
"""EPANET takes a tank this near to its top or bottom level as full or empty."""
_NOT_HYDRAULIC = (*PROSE, "TAGS", "REPORT", "COORDINATES", "VERTICES")
_KINDS = ("check_valve", "pipe", "pump", "prv", "psv", "pbv", "fcv", "tcv", "gpv")
_FORMULAS = ("H-W", "D-W", "C-M")


@dataclass(frozen=True)
class Snapshot:
    """`nodes` has `id`, `source`, `elevation`, `head`, `top`, `pattern`, `factor`, `tank`, `full`, `empty`, `emitted`
    and `mean_emitted`.

    `links` has `id`, `kind`, `start`, `end` (ids), `length`, `bore`, `roughness` (mm, C or n), `zeta`, `power`,
    `curve`, `unbuilt` (a placeholder that never opens), and `state` and `setting`, the last in the file's units;
    `first_state` and `first_setting` are those before the controls act.

    `demands` has `node`, `base` (in the file's units), `pattern`, `category`, `lps` and `mean_lps`.
    """

    units: Units
    formula: str
    viscosity_m2s: float
    nodes: pd.DataFrame
    links: pd.DataFrame
    demands: pd.DataFrame
    solved: bool
    hour: DesignHour
    duration_s: int
    peak: tuple[int, float]
    """The time and the flow in L/s of the greatest demand that the patterns give, in the file's run or after it."""


def snapshot(lines: Lines, seconds: int | None = None) -> Snapshot:
    """At that time, or at that of the greatest demand. Raises `EpanetError` if EPANET refuses the lines."""
    wanted = [name for name in SECTIONS if name not in _NOT_HYDRAULIC]
    words = dict.fromkeys(word for name in wanted for line in lines[name] for word in line.words)
    ids = Ids(word for word in words if word and not is_number(word))
    written: Sections = {
        name: {row: list(map(ids, line.words)) for row, line in enumerate(lines[name])} for name in wanted
    }
    for row, line in enumerate(lines["DEMANDS"]):
        written["DEMANDS"][row] += [f";{row}"] if line.comment else []
    with Toolkit(as_text(written)) as toolkit, np.errstate(all="ignore"):
        return _Reader(toolkit, lines, {new: old for old, new in ids.changed.items()}).snapshot(written, seconds)


class _Reader:
    def __init__(self, toolkit: Toolkit, lines: Lines, originals: dict[str, str]) -> None:
        self.toolkit, self.lines, self.originals = toolkit, lines, originals
        self.units = units_of(FLOW_UNITS[toolkit.whole("flowunits")], lines)
        self.nodes, self.links = (range(1, toolkit.whole("count", what) + 1) for what in (Count.NODES, Count.LINKS))
        self.pattern_ids: list[str | None] = [None]
        factors = [np.ones(1)]
        for pattern in range(1, toolkit.whole("count", Count.PATTERNS) + 1):
            periods = range(1, toolkit.whole("patternlen", pattern) + 1)
            factors.append(np.array([toolkit.get("patternvalue", pattern, period) for period in periods] or [1.0]))
            self.pattern_ids.append(self.name("patternid", pattern))
        times = (Time.PATTERN_START, Time.PATTERN_STEP, Time.DURATION)
        self.patterns = Patterns(factors, *(toolkit.get("timeparam", what, kind=c_long) for what in times))

    def name(self, what: str, index: int) -> str:
        word = self.toolkit.word(what, index)
        return self.originals.get(word, word)

    def read(self, what: Node | Link, toolkit: Toolkit | None = None) -> Floats:
        return (toolkit or self.toolkit).reader(what, self.nodes if isinstance(what, Node) else self.links)()

    def snapshot(self, written: Sections, seconds: int | None) -> Snapshot:
        toolkit, patterns = self.toolkit, self.patterns
        formula = _FORMULAS[int(toolkit.get("option", Option.HEADLOSS))]
        toolkit.reset()
        ids = [self.name("nodeid", node) for node in self.nodes]
        links, demands = self._links(ids, formula), self._demands(ids)
        row, pattern, lps = (demands[name].to_numpy(kind) for name, kind in (("row", int), ("at", int), ("lps", float)))
        bases = csr_array((lps, (row, pattern)), shape=(len(ids), len(patterns.factors)))
        period = patterns.period(pattern)
        seconds = patterns.peak(bases, period)[0] if seconds is None else seconds
        demands = demands.assign(lps=lps * patterns.at(seconds)[pattern], mean_lps=lps * patterns.means()[pattern])

        unsized = (links["kind"].isin(PIPES) & (links["bore"] < PLACEHOLDER_MM)).to_numpy()
        tiny = (links["kind"].isin(PIPES) & (links["bore"] < _SMALLEST_BUILT_MM)).to_numpy()
        unbuilt = tiny & (links["first_state"] == State.CLOSED) & ~links["id"].isin(switched_links(self.lines))
        written = self._with_stand_ins(written, set(links["id"][unsized & ~unbuilt]))
        held = seconds > patterns.duration or bool((unsized & ~unbuilt).any())
        hour, state = self._state_at(written, seconds, held)
        at_hour = state or self._state(toolkit)
        emitted = at_hour["emitted"] * (state is not None)
        mean_emitted = emitted
        if state is not None and self.lines["EMITTERS"]:
            whole = DesignHour(period, hour.tanks_held or period > patterns.duration)
            mean_emitted = self._mean_emitted(written, whole, emitted)
        return Snapshot(
            self.units,
            formula,
            toolkit.get("option", Option.VISCOSITY) * EPANET_VISCOSITY,
            self._nodes(ids, hour, at_hour["head"]).assign(emitted=emitted, mean_emitted=mean_emitted),
            links.assign(state=at_hour["state"], setting=at_hour["setting"], unbuilt=unbuilt),
            demands.drop(columns=["row", "at"]),
            state is not None,
            hour,
            patterns.duration,
            patterns.peak(bases, max(period, patterns.cycle(pattern))),
        )

    def _with_stand_ins(self, written: Sections, unsized: set[str]) -> Sections:
        bore = number(_STAND_IN_MM / self.units.bore)
        pipes = {
            row: [*words[:4], bore, *words[5:]] if self.lines["PIPES"][row].words[0] in unsized else words
            for row, words in written["PIPES"].items()
        }
        return {**written, "PIPES": pipes}

    def _state_at(self, written: Sections, seconds: int, held: bool) -> tuple[DesignHour, dict[str, Floats] | None]:
        """A run that fails as its tanks fill and drain is tried again with their levels held."""
        for tanks_held in (True,) if held else (False, True):
            hour = DesignHour(seconds, tanks_held and seconds > 0)
            with opened(written, hour) as toolkit:
                if run_to(toolkit, hour):
                    return hour, self._state(toolkit)
        return hour, None

    def _state(self, toolkit: Toolkit) -> dict[str, Floats]:
        wanted: dict[str, Node | Link] = {"head": Node.HEAD, "state": Link.STATE, "setting": Link.SETTING}
        return {name: self.read(what, toolkit) for name, what in wanted.items()} | {"emitted": self._emitted(toolkit)}

    def _emitted(self, toolkit: Toolkit) -> Floats:
        """Under suction EPANET lets an emitter feed the network. No design may count on that water."""
        pressure, exponent = self.read(Node.PRESSURE, toolkit), toolkit.get("option", Option.EMITTER_EXPONENT)
        flow = self.read(Node.EMITTER, toolkit) * np.maximum(pressure, 0) ** exponent
        return np.nan_to_num(flow) * self.units.flow

    def _mean_emitted(self, written: Sections, end: DesignHour, otherwise: Floats) -> Floats:
        """Over the time that EPANET can run."""
        volume, flow, before = np.zeros(len(self.nodes)), otherwise, 0
        with opened(written, end) as toolkit:
            for now in solutions(toolkit, end.seconds):
                volume, flow, before = volume + flow * (now - before), self._emitted(toolkit), now
        return volume / before if before else otherwise

    def _nodes(self, ids: list[str], hour: DesignHour, head_at_hour: Floats) -> pd.DataFrame:
        kind, unit = np.array([self.toolkit.whole("nodetype", node) for node in self.nodes]), self.units.length
        tank, elevation, first = kind == 2, self.read(Node.ELEVATION) * unit, self.read(Node.HEAD) * unit
        pattern = np.where(kind == 1, self.read(Node.PATTERN), 0).astype(int)
        factor = self.patterns.at(hour.seconds)[pattern]
        highest = np.array([factors.max() for factors in self.patterns.factors])[pattern]
        head = np.where(tank & (not hour.tanks_held), head_at_hour * unit, first * factor)
        top = np.where(tank, elevation + self.read(Node.TOP) * unit, first * highest)
        bottom, spills = self._tank_limits(ids)
        bottom = elevation + bottom * unit
        head = np.where(tank, np.clip(head, bottom, top), head)
        return pd.DataFrame(
            {
                "id": pd.Series(ids, dtype=object),
                "source": kind > 0,
                "elevation": elevation,
                "head": np.where(kind > 0, head, np.nan),
                "top": np.where(kind > 0, top, np.nan),
                "pattern": pd.Series([self.pattern_ids[index] for index in pattern], dtype=object),
                "factor": factor,
                "tank": tank,
                "full": tank & (head >= top - _LEVEL_TOLERANCE_M) & ~spills,
                "empty": tank & (head <= bottom + _LEVEL_TOLERANCE_M),
            }
        )

    def _tank_limits(self, ids: list[str]) -> tuple[Floats, Flags]:
        """From the text: each tank's lowest level in the file's unit, and whether it may overflow."""
        tanks = {line.words[0]: line for line in self.lines["TANKS"] + self.lines["RESERVOIRS"] if line.word(5)}
        lowest = [float(tanks[name].words[3]) if name in tanks else 0.0 for name in ids]
        return np.array(lowest), np.array([name in tanks and tanks[name].word(8) == "YES" for name in ids])

    def _links(self, node_ids: list[str], formula: str) -> pd.DataFrame:
        toolkit, units = self.toolkit, self.units
        kind = np.array([_KINDS[toolkit.whole("linktype", link)] for link in self.links], object)
        ends = [toolkit.get("linknodes", link, kind=c_int, count=2) for link in self.links]
        curve = np.select([kind == "pump", kind == "gpv"], [self.read(Link.CURVE), self.read(Link.SETTING)], 0)
        words = {
            "id": [self.name("linkid", link) for link in self.links],
            "kind": kind,
            "start": [node_ids[start - 1] for start, _ in ends],
            "end": [node_ids[end - 1] for _, end in ends],
            "curve": [self.name("curveid", int(index)) if index else None for index in curve],
        }
        return pd.DataFrame(words, dtype=object).assign(
            length=self.read(Link.LENGTH) * units.length,
            bore=self.read(Link.BORE) * units.bore,
            roughness=self.read(Link.ROUGHNESS) * (units.roughness if formula == "D-W" else 1),
            zeta=self._loss_coefficients(words["id"]),
            power=self._powers(words["id"]) * units.power,
            first_state=self.read(Link.STATE),
            first_setting=self.read(Link.SETTING),
        )

    def _loss_coefficients(self, ids: Any) -> Floats:
        """From the text: the toolkit works them back from the bore, which loses digits."""
        given = {line.words[0]: line.word(6) for name in ("PIPES", "VALVES") for line in self.lines[name]}
        return np.array([float(word) if is_number(word := given.get(name, "")) else 0.0 for name in ids])

    def _powers(self, ids: Any) -> Floats:
        """From the text, in the file's unit."""
        given = {}
        for line in self.lines["PUMPS"]:
            after = [at + 1 for at in range(3, len(line.words)) if line.word(at).startswith("POWE")]
            given[line.words[0]] = line.word(after[-1]) if after else ""
        return np.array([float(word) if is_number(word := given.get(name, "")) else np.nan for name in ids])

    def _demands(self, ids: list[str]) -> pd.DataFrame:
        """With the `row` of each one's node, the index `at` which its pattern is, and its `lps` at a factor of 1."""
        toolkit, rows = self.toolkit, []
        scale = toolkit.get("option", Option.DEMAND_MULTIPLIER) * self.units.flow
        for node in (node for node in self.nodes if not toolkit.whole("nodetype", node)):
            for demand in range(1, toolkit.whole("numdemands", node) + 1):
                if base := toolkit.get("basedemand", node, demand):
                    at = toolkit.whole("demandpattern", node, demand)
                    line = toolkit.word("demandname", node, demand).strip()
                    category = self.lines["DEMANDS"][int(line)].comment if line.isdecimal() else ""
                    rows.append((ids[node - 1], base, self.pattern_ids[at], category, base * scale, node - 1, at))
        return pd.DataFrame(rows, columns=["node", "base", "pattern", "category", "lps", "row", "at"])


def is_closed(kind: Any, state: Any, setting: Any) -> Any:
    """Closed by its status or by a control. What the heads or a tank shut, a design works out again."""
    by_heads = (kind == "check_valve") | (np.isin(kind, ["prv", "psv"]) & (setting != 0))
    return ((state == State.CLOSED) & ~by_heads) | ((kind == "pump") & (setting == 0))


def acting_setting(kind: Any, state: Any, setting: Any) -> Floats:
    """A pump's speed or a valve's setting; NaN for a valve that is fixed open or closed, and for a pipe."""
    acts = np.isin(kind, ["pump", "prv", "psv", "pbv", "fcv", "tcv"]) & ((setting != 0) | (state >= State.ACTIVE))
    return np.where(acts, setting, np.nan)
