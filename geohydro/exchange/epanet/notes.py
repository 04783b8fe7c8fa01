"""What the import of an EPANET file tells the user: the hour that it took, and what a design makes of the rest."""

import pandas as pd

from geohydro.exchange.epanet.design_hour import clock
from geohydro.exchange.epanet.snapshot import Snapshot
from geohydro.exchange.epanet.text import Lines, is_number
from geohydro.exchange.epanet.units import is_pressure_driven
from geohydro.locale import Text, tr
from geohydro.network.connection import listed
from geohydro.supply.demand import M3_A_DAY
from geohydro.supply.model import PIPES

_QUALITY = Text("water quality")
_NOT_MODELLED = {
    "PATTERNS": Text("epanet|patterns"),
    "CONTROLS": Text("epanet|controls"),
    "RULES": Text("epanet|rules"),
    "QUALITY": _QUALITY,
    "SOURCES": _QUALITY,
    "MIXING": _QUALITY,
    "ENERGY": Text("energy prices"),
    "TAGS": Text("epanet|tags"),
    "LABELS": Text("epanet|labels"),
}
_NoteIf = tuple[object, str]
"""A condition, and the note that is given if it is true."""


def import_notes(lines: Lines, read: Snapshot, nodes: pd.DataFrame, pipes: pd.DataFrame, named: bool) -> list[str]:
    """`nodes` and `pipes` are the new layers. `named` tells that the user chose the hour."""
    switched = bool(lines["CONTROLS"] or lines["RULES"])
    notes = [
        *_of_hour(lines, read, nodes, named),
        *_of_tanks(read, nodes),
        *_of_links(read, pipes, switched),
        *_of_rest(lines, read),
    ]
    return [words for wanted, words in notes if wanted]


def _of_hour(lines: Lines, read: Snapshot, nodes: pd.DataFrame, named: bool) -> list[_NoteIf]:
    hour, (peak_s, peak_lps) = read.hour, read.peak
    drawn = nodes["demand_lps"].sum()
    mean = (nodes["demand_lps"] * nodes["mean_to_peak"].fillna(1)).sum() + nodes["off_peak_lps"].clip(lower=0).sum()
    by_patterns = read.demands["lps"].astype(float).groupby(read.demands["node"]).sum().clip(lower=0).sum()
    if named:
        chosen = Text(
            "The design hour is {hour} from the start of the run, as you asked. The nodes then draw {lps:,.2f} L/s, "
            "and {m3:,.0f} m³ in the mean day."
        )
    else:
        chosen = Text(
            "The design hour is {hour} from the start of the run, the first hour of the greatest total demand. The "
            "nodes then draw {lps:,.2f} L/s, and {m3:,.0f} m³ in the mean day. To take another hour, give "
            "{option.hour}."
        )
    return [
        (
            lines["PATTERNS"] or lines["CONTROLS"] or lines["RULES"] or named,
            chosen.filled(hour=hour, lps=drawn, m3=mean * M3_A_DAY).say(),
        ),
        (
            hour.seconds > read.duration_s,
            tr(
                "The file's own run ends at {end}, so its patterns and controls were followed further. For the state "
                "at its start, give {option.hour} 0.",
                end=clock(read.duration_s),
            ),
        ),
        (
            peak_lps > by_patterns * (1 + 1e-6),
            tr(
                "The patterns give a greater demand at {hour}: {peak:,.2f} L/s, against {taken:,.2f}.",
                hour=clock(peak_s),
                peak=peak_lps,
                taken=by_patterns,
            ),
        ),
        (
            not read.solved,
            tr(
                "EPANET finds no solution up to {hour}, so each link has its initial status and no emitter flows.",
                hour=hour,
            ),
        ),
    ]


def _of_tanks(read: Snapshot, nodes: pd.DataFrame) -> list[_NoteIf]:
    ids, state, hour = nodes["id"], nodes["tank_state"], read.hour
    tanks, needed = read.nodes["tank"], read.nodes["empty"] & state.isna()
    overflowing, varying = read.nodes["full"] & state.isna(), read.nodes["pattern"].notna()
    if hour.seconds and not hour.tanks_held:
        levels = Text("The tanks {tanks} are sources at the levels that EPANET's run gives them at {hour}.")
    else:
        levels = Text("The tanks {tanks} are sources at their initial levels.")
    advice = tr("For a design, put the lowest working level in {field.supply.head_m}, and clear {field.tank_state}.")
    return [
        (tanks.any(), f"{levels.filled(tanks=listed(ids[tanks]), hour=hour).say()} {advice}"),
        (
            state.eq("full").any(),
            tr(
                "The tanks {tanks} are full at {hour}: they give water but take none ({field.tank_state}).",
                tanks=listed(ids[state == "full"]),
                hour=hour,
            ),
        ),
        (
            state.eq("empty").any(),
            tr(
                "The tanks {tanks} are empty at {hour}: they take water but give none, even to a fire "
                "({field.tank_state}).",
                tanks=listed(ids[state == "empty"]),
                hour=hour,
            ),
        ),
        (
            needed.any(),
            tr(
                "The tanks {tanks} are empty at {hour}, and in EPANET their consumers have no water. A design lets "
                "them give it from their lowest level: check their volume and their supply.",
                tanks=listed(ids[needed]),
                hour=hour,
            ),
        ),
        (
            overflowing.any(),
            tr(
                "The tanks {tanks} are full at {hour}, but a fixed inflow has nowhere else to go. A design lets them "
                "take it.",
                tanks=listed(ids[overflowing]),
                hour=hour,
            ),
        ),
        (
            varying.any(),
            tr(
                "The reservoirs {reservoirs} have the head that their patterns give at {hour}, and their highest as "
                "{field.static_head_m}.",
                reservoirs=listed(ids[varying]),
                hour=hour,
            ),
        ),
    ]


def _of_links(read: Snapshot, pipes: pd.DataFrame, switched: bool) -> list[_NoteIf]:
    links, ids, is_pipe = read.links, pipes["id"], pipes["kind"].isin(PIPES)
    unsized, off = is_pipe & pipes["dn_mm"].isna(), (pipes["kind"] == "pump") & (pipes["status"] == "closed")
    rough = (links["roughness"] > links["bore"] / 10) & is_pipe & ~unsized
    statuses = tr(
        "Pumps, valves and pipes keep the status and setting that they have at {hour} in every scenario, the fires "
        "included.",
        hour=read.hour,
    )
    if off.any():
        statuses += " " + tr("The pumps {pumps} are off.", pumps=listed(ids[off]))
    return [
        (off.any() or switched, statuses),
        (
            unsized.any(),
            tr(
                "The pipes {pipes} have a bore under 1 mm, taken as none: `{action.design}` sizes them.",
                pipes=listed(ids[unsized]),
            ),
        ),
        (
            links["unbuilt"].any(),
            tr(
                "The pipes {pipes} are closed and have a bore under 5 mm, so they are placeholders: not sized, built "
                "or billed. To have one sized, set its status to open.",
                pipes=listed(ids[links["unbuilt"]]),
            ),
        ),
        (
            read.formula == "D-W" and rough.any(),
            tr(
                "The pipes {pipes} have a roughness of over a tenth of their bore, and are computed so. If it is a "
                "Hazen-Williams C, mend the option HEADLOSS and import again.",
                pipes=listed(ids[rough]),
            ),
        ),
        (
            read.formula == "C-M",
            tr(
                "Manning's n became the roughness that loses as much in fully rough flow, so a design's losses are a "
                "few per cent higher. An export gives n again."
            ),
        ),
    ]


def _of_rest(lines: Lines, read: Snapshot) -> list[_NoteIf]:
    others = list(dict.fromkeys(name.say() for section, name in _NOT_MODELLED.items() if lines[section]))
    emitters = {line.words[0] for line in lines["EMITTERS"] if is_number(line.word(1)) and float(line.words[1])}
    dry = read.nodes["id"][read.nodes["id"].isin(emitters) & ~read.nodes["source"] & (read.nodes["emitted"] == 0)]
    return [
        (
            others,
            tr("A design takes steady states. Kept for export, but not modelled: {parts}.", parts=", ".join(others)),
        ),
        (
            lines["EMITTERS"],
            tr("Emitters are fixed draws, at their flow of the design hour. They are kept for export."),
        ),
        (
            len(dry),
            tr(
                "The emitters at {nodes} have no pressure in EPANET at {hour}, so they draw nothing.",
                nodes=listed(dry),
                hour=read.hour,
            ),
        ),
        (
            is_pressure_driven(lines),
            tr("A design takes every demand in full. The pressure-driven option is kept for export."),
        ),
    ]
