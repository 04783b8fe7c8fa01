"""What the import of an EPANET file tells the user: the hour that it took, and what a design makes of the rest."""

import pandas as pd

from geohydro.exchange.epanet.design_hour import clock
from geohydro.exchange.epanet.snapshot import Snapshot
from geohydro.exchange.epanet.text import Lines, is_number
from geohydro.exchange.epanet.units import is_pressure_driven
from geohydro.network.connection import listed
from geohydro.supply.demand import M3_A_DAY
from geohydro.supply.model import PIPES

_NOT_MODELLED = {
    "PATTERNS": "patterns",
    "CONTROLS": "controls",
    "RULES": "rules",
    "QUALITY": "water quality",
    "SOURCES": "water quality",
    "MIXING": "water quality",
    "ENERGY": "energy prices",
    "TAGS": "tags",
    "LABELS": "labels",
}
_Said = tuple[object, str]
"""Something true if the note is wanted, and the note."""


def import_notes(lines: Lines, read: Snapshot, nodes: pd.DataFrame, pipes: pd.DataFrame, named: bool) -> list[str]:
    """`nodes` and `pipes` are the new layers. `named` tells that the user chose the hour."""
    switched = bool(lines["CONTROLS"] or lines["RULES"])
    said = [
        *_of_hour(lines, read, nodes, named),
        *_of_tanks(read, nodes),
        *_of_links(read, pipes, switched),
        *_of_rest(lines, read),
    ]
    return [words for wanted, words in said if wanted]


def _of_hour(lines: Lines, read: Snapshot, nodes: pd.DataFrame, named: bool) -> list[_Said]:
    hour, (peak_s, peak_lps) = read.hour, read.peak
    drawn = nodes["demand_lps"].sum()
    mean = (nodes["demand_lps"] * nodes["mean_to_peak"].fillna(1)).sum() + nodes["off_peak_lps"].clip(lower=0).sum()
    by_patterns = read.demands["lps"].astype(float).groupby(read.demands["node"]).sum().clip(lower=0).sum()
    why = "as you asked" if named else "the first hour of the greatest total demand"
    return [
        (
            lines["PATTERNS"] or lines["CONTROLS"] or lines["RULES"] or named,
            f"The design hour is {hour} from the start of the run, {why}. The nodes then draw {drawn:,.2f} L/s, and "
            f"{mean * M3_A_DAY:,.0f} m³ in the mean day." + " To take another hour, give --hour." * (not named),
        ),
        (
            hour.seconds > read.duration_s,
            f"The file's own run ends at {clock(read.duration_s)}, so its patterns and controls were followed further. "
            "For the state at its start, give --hour 0.",
        ),
        (
            peak_lps > by_patterns * (1 + 1e-6),
            f"The patterns give a greater demand at {clock(peak_s)}: {peak_lps:,.2f} L/s, against {by_patterns:,.2f}.",
        ),
        (
            not read.solved,
            f"EPANET finds no solution up to {hour}, so each link has its initial status and no emitter flows.",
        ),
    ]


def _of_tanks(read: Snapshot, nodes: pd.DataFrame) -> list[_Said]:
    ids, state, hour = nodes["id"], nodes["tank_state"], read.hour
    tanks, needed = read.nodes["tank"], read.nodes["empty"] & state.isna()
    overflowing, varying = read.nodes["full"] & state.isna(), read.nodes["pattern"].notna()
    moved = hour.seconds and not hour.tanks_held
    levels = f"the levels that EPANET's run gives them at {hour}" if moved else "their initial levels"
    return [
        (
            tanks.any(),
            f"The tanks {listed(ids[tanks])} are sources at {levels}. For a design, put the lowest working level in "
            "head_m, and clear tank_state.",
        ),
        (
            state.eq("full").any(),
            f"The tanks {listed(ids[state == 'full'])} are full at {hour}: they give water but take none (tank_state).",
        ),
        (
            state.eq("empty").any(),
            f"The tanks {listed(ids[state == 'empty'])} are empty at {hour}: they take water but give none, even to a "
            "fire (tank_state).",
        ),
        (
            needed.any(),
            f"The tanks {listed(ids[needed])} are empty at {hour}, and in EPANET their consumers have no water. A "
            "design lets them give it from their lowest level: check their volume and their supply.",
        ),
        (
            overflowing.any(),
            f"The tanks {listed(ids[overflowing])} are full at {hour}, but a fixed inflow has nowhere else to go. A "
            "design lets them take it.",
        ),
        (
            varying.any(),
            f"The reservoirs {listed(ids[varying])} have the head that their patterns give at {hour}, and their "
            "highest as static_head_m.",
        ),
    ]


def _of_links(read: Snapshot, pipes: pd.DataFrame, switched: bool) -> list[_Said]:
    links, ids, is_pipe = read.links, pipes["id"], pipes["kind"].isin(PIPES)
    unsized, off = is_pipe & pipes["dn_mm"].isna(), (pipes["kind"] == "pump") & (pipes["status"] == "closed")
    rough = (links["roughness"] > links["bore"] / 10) & is_pipe & ~unsized
    return [
        (
            off.any() or switched,
            f"Pumps, valves and pipes keep the status and setting that they have at {read.hour} in every scenario, "
            "the fires included." + f" The pumps {listed(ids[off])} are off." * bool(off.any()),
        ),
        (
            unsized.any(),
            f"The pipes {listed(ids[unsized])} have a bore under 1 mm, taken as none: `design` sizes them.",
        ),
        (
            links["unbuilt"].any(),
            f"The pipes {listed(ids[links['unbuilt']])} are closed and have a bore under 5 mm, so they are "
            "placeholders: not sized, built or billed. To have one sized, set its status to open.",
        ),
        (
            read.formula == "D-W" and rough.any(),
            f"The pipes {listed(ids[rough])} have a roughness of over a tenth of their bore, and are computed so. If "
            "it is a Hazen-Williams C, mend the option HEADLOSS and import again.",
        ),
        (
            read.formula == "C-M",
            "Manning's n became the roughness that loses as much in fully rough flow, so a design's losses are a few "
            "per cent higher. An export gives n again.",
        ),
    ]


def _of_rest(lines: Lines, read: Snapshot) -> list[_Said]:
    others = list(dict.fromkeys(words for section, words in _NOT_MODELLED.items() if lines[section]))
    emitters = {line.words[0] for line in lines["EMITTERS"] if is_number(line.word(1)) and float(line.words[1])}
    dry = read.nodes["id"][read.nodes["id"].isin(emitters) & ~read.nodes["source"] & (read.nodes["emitted"] == 0)]
    return [
        (others, f"A design takes steady states. Kept for export, but not modelled: {', '.join(others)}."),
        (lines["EMITTERS"], "Emitters are fixed draws, at their flow of the design hour. They are kept for export."),
        (len(dry), f"The emitters at {listed(dry)} have no pressure in EPANET at {read.hour}, so they draw nothing."),
        (
            is_pressure_driven(lines),
            "A design takes every demand in full. The pressure-driven option is kept for export.",
        ),
    ]
