"""The lines of an imported file that a design does not use. The lookup table `epanet` keeps them for an export.

The layers hold the state of the design hour, and the user may edit them, so they win over a kept line. Each kept line
therefore records what it amounted to at that hour. An export scales a demand's patterns to the flow in the layer. It
restores a link's first status or a tank's initial level only if the layer still has the state that the run gave it.
A table that names no hour was made at time zero.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from geohydro.exchange.epanet.design_hour import DesignHour
from geohydro.exchange.epanet.dialect import rules, switched_links
from geohydro.exchange.epanet.snapshot import PLACEHOLDER_MM, Snapshot, acting_setting, is_closed
from geohydro.exchange.epanet.text import ASIDE, PROSE, Line, Lines, option
from geohydro.hydraulics import Floats
from geohydro.supply.inp import number
from geohydro.supply.model import PIPES

NODE_NOTE, LINK_NOTE, LINK_STATE, PLACEHOLDER = "NODE NOTE", "LINK NOTE", "LINK STATE", "PLACEHOLDER"
DESIGN_HOUR, _HELD = "DESIGN HOUR", "tanks held"
_AS_THEY_ARE = (
    *("TAGS", "PATTERNS", "CONTROLS", "ENERGY", "QUALITY", "SOURCES", "REACTIONS", "MIXING", "TIMES", "REPORT", ASIDE),
)
_Row = tuple[str, str | None, str, float, str | None]


def state_word(closed: bool, setting: float, zeta: float) -> str:
    """A link's state in the layers, to tell whether the user has changed it."""
    return f"{'closed' if closed else 'open'} {setting:.6g} {zeta:.6g}"


def kept_rows(lines: Lines, read: Snapshot, states: list[str], used_curves: set[str]) -> pd.DataFrame:
    """The rows of the lookup table `epanet` for a file. `states` has each link's `state_word`."""
    rows: list[_Row] = [(name, None, line.comment, np.nan, None) for name in PROSE for line in lines[name]]

    def keep(section: str, line: Line, element: str | None = None, value: float = np.nan) -> None:
        rows.append((section, element, str(line), value, None))

    patterns = {line.words[0] for line in lines["PATTERNS"]}
    options = [Line(("UNITS", read.units.name)), Line(("HEADLOSS", read.formula))]
    options += [line for line in lines["OPTIONS"] if line.word(0)[:4] not in ("UNIT", "VISC", "PATT")]
    options += [Line(("PATTERN", name)) for name in {option(lines, "PATT")} & patterns]
    listed = {name: lines[name] for name in _AS_THEY_ARE}
    listed["OPTIONS"] = [line for row, line in enumerate(options) if row < 2 or not line.word(0).startswith("HEADL")]
    listed["CURVES"] = [line for line in lines["CURVES"] if line.words[0] not in used_curves]
    for section, kept in listed.items():
        for line in kept:
            keep(section, line)
    for count, rule in enumerate(rules(lines["RULES"]), 1):
        for line in rule:
            keep("RULES", line, str(count))

    nodes = read.nodes.set_index("id")
    for demand in read.demands.itertuples():
        words = (number(demand.base), *([demand.pattern] if isinstance(demand.pattern, str) else []))
        keep("DEMANDS", Line(words, demand.category), demand.node, demand.lps)
    for line in {line.words[0]: line for line in lines["EMITTERS"]}.values():
        keep("EMITTERS", Line(line.words[1:]), line.words[0], nodes["emitted"].get(line.words[0], 0.0))
    for name, node in nodes[nodes["pattern"].notna()].iterrows():
        keep("RESERVOIRS", Line((node["pattern"],)), str(name), node["factor"])
    for line in lines["TANKS"] + lines["RESERVOIRS"]:
        if len(line.words) >= 6:
            name = line.words[0]
            rows.append(("TANKS", name, str(Line(line.words[3:])), nodes["head"][name], line.words[2]))
    if lines["PATTERNS"] or read.hour.seconds:
        rows.append((DESIGN_HOUR, None, str(read.hour), read.hour.seconds, _HELD if read.hour.tanks_held else None))
    unsized = read.links["kind"].isin(PIPES) & (read.links["bore"] < PLACEHOLDER_MM)
    for link in read.links[unsized | read.links["unbuilt"]].itertuples():
        keep(PLACEHOLDER, Line(()), link.id, link.bore)
    notes = {NODE_NOTE: ("JUNCTIONS", "RESERVOIRS", "TANKS"), LINK_NOTE: ("PIPES", "PUMPS", "VALVES")}
    for section, sources in notes.items():
        for line in (line for source in sources for line in lines[source] if line.comment):
            keep(section, Line((), line.comment), line.words[0])
    rows += _first_states(lines, read, states)
    lookup_table = pd.DataFrame(rows, columns=["section", "element", "line", "value", "state"], dtype=object)
    return lookup_table.astype({"value": float})


def _first_states(lines: Lines, read: Snapshot, states: list[str]) -> Iterator[_Row]:
    """For pumps, valves and the pipes that something switches: the status before the controls act, and what follows
    in a pump's line (its pattern) or a valve's (its setting and loss coefficient).
    """
    links = read.links
    first: Any = (links["kind"].to_numpy(), links["first_state"].to_numpy(), links["first_setting"].to_numpy())
    closed, setting = is_closed(*first), acting_setting(*first)
    written = {line.words[0]: line for section in ("PUMPS", "VALVES") for line in lines[section]}
    controlled = switched_links(lines)
    for row, (name, kind) in enumerate(zip(links["id"], links["kind"], strict=True)):
        status = "CLOSED" if closed[row] else "OPEN" if np.isnan(setting[row]) else number(setting[row])
        rest: tuple[str, ...] = ()
        if kind == "pump":
            line = written[name]
            rest = tuple(line.words[at + 1] for at in range(3, len(line.words) - 1, 2) if line.word(at)[:4] == "PATT")
        elif name in written:
            rest = (written[name].words[5], number(links["zeta"].iloc[row]))
        if name in written or name in controlled or closed[row] != states[row].startswith("closed"):
            yield LINK_STATE, name, str(Line((status, *rest))), np.nan, states[row]


def design_hour(lookup_table: pd.DataFrame) -> DesignHour | None:
    """The hour that the import took; None if the table names none."""
    rows = lookup_table[(lookup_table["section"] == DESIGN_HOUR) & (lookup_table["value"] >= 0)]
    return DesignHour(int(rows["value"].iloc[0]), rows["state"].eq(_HELD).any()) if len(rows) else None


def placeholders(lookup_table: pd.DataFrame, pipes: pd.Series) -> Floats:
    """The bore in mm that stood for "not sized yet" in each of some pipes; NaN where there was none."""
    rows = lookup_table[lookup_table["section"] == PLACEHOLDER]
    return pipes.map(dict(zip(rows["element"], rows["value"], strict=True))).to_numpy(float)


def references(section: str, line: Line) -> tuple[list[str], list[str]]:
    """The nodes and the links that a kept line names."""
    words, first = line.words, line.word(0)
    if section == "CONTROLS":
        return list(words[5:6]) if line.word(3) == "IF" else [], list(words[1:2])
    if section == "RULES" and first in ("IF", "AND", "OR", "THEN", "ELSE"):
        of_node, of_link = (
            line.word(1)[:4] in ("NODE", "JUNC", "RESE", "TANK"),
            line.word(1)[:4] in ("LINK", "PIPE", "PUMP", "VALV"),
        )
        return list(words[2:3]) * of_node, list(words[2:3]) * of_link
    if section in ("QUALITY", "SOURCES", "MIXING"):
        return list(words[:1]), []
    if section == "OPTIONS" and first.startswith("QUAL") and line.word(1) == "TRACE":
        return list(words[2:3]), []
    if section == "REPORT" and line.word(1) not in ("ALL", "NONE"):
        return list(words[1:]) * first.startswith("NODE"), list(words[1:]) * first.startswith("LINK")
    if section in ("TAGS", "ENERGY", "REACTIONS"):
        return list(words[1:2]) * (first in ("NODE", "TANK")), list(words[1:2]) * (
            first in ("LINK", "PUMP", "BULK", "WALL")
        )
    return [], []
