"""An EPANET file as the layers of a project."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from geohydro.errors import refusal
from geohydro.hydraulics import Floats
from geohydro.io import limits
from geohydro.io.epanet import manning, plan
from geohydro.io.epanet.dialect import in_plain_epanet, option
from geohydro.io.epanet.kept import PLACEHOLDER_MM, kept_rows, state_word
from geohydro.io.epanet.snapshot import Snapshot, acting_setting, is_closed, snapshot
from geohydro.io.epanet.text import Lines, read_lines
from geohydro.io.template import LOCAL_CRS
from geohydro.network.connection import listed
from geohydro.supply.model import PIPES
from geohydro.supply.toolkit import EpanetError, State

_MOST_SAID = 12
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


@dataclass(frozen=True)
class Imported:
    crs: CRS
    layers: dict[str, pd.DataFrame]
    """By role, as `create_project` takes them."""
    settings: dict[str, Any]
    sheets: dict[str, pd.DataFrame]
    """With all their declared columns. They take the place of the built-in sheets of their names."""
    warnings: list[str]


def read_inp(path: Path, crs: CRS | None, encoding: str = "", hour: str | None = None) -> Imported:
    """The network of an `.inp` file as it stands at time zero, on a local plan if no `crs` is given."""
    lines, warnings = in_plain_epanet(read_lines(path, encoding))
    read = _read(lines, path)
    row_of = {name: row for row, name in enumerate(read.nodes["id"])}
    start, end = (np.array([row_of[name] for name in read.links[side]]) for side in ("start", "end"))
    given = plan.given_places(lines, read.nodes["id"])
    xy, unplaced = plan.all_places(given, start, end, np.flatnonzero(read.nodes["source"])), np.isnan(given[:, 0])
    if unplaced.any():
        which = "No node has" if unplaced.all() else f"The nodes {listed(read.nodes['id'][unplaced])} have no"
        warnings.append(f"{which} coordinates, so the layout is made up. Lengths are those of the file.")
    pipes = _pipes(read).assign(geometry=plan.link_lines(lines, read.links["id"], xy[start], xy[end]))
    pipes["length_m"] = pipes["length_m"].mask(
        pipes["length_m"].isna() & (shapely.length(pipes["geometry"]) < 1e-3), 1.0
    )

    curves = _curves(lines, read)
    setting = (
        pipes[["set_pressure_m", "set_flow_lps", "speed"]]
        .max(axis=1)
        .mask((read.links["kind"] == "pump") & pipes["speed"].isna(), 1)
    )
    states = list(map(state_word, pipes["status"] == "closed", setting, pipes["loss_coefficient"].fillna(0)))
    return Imported(
        LOCAL_CRS if crs is None or unplaced.all() else crs,
        {"nodes": _nodes(read).assign(geometry=shapely.points(xy)), "pipes": pipes},
        _settings(read),
        {"curves": curves, "epanet": kept_rows(lines, read, states, set(curves["curve"]))},
        warnings + _warnings(lines, read, pipes),
    )


def _read(lines: Lines, path: Path) -> Snapshot:
    if not any(lines[section] for section in ("PIPES", "PUMPS", "VALVES")):
        raise refusal("The file has no pipe, pump or valve.", "Give an EPANET input file; SWMM's are not read.", path)
    limits.within("features", max(len(lines["PIPES"]), len(lines["JUNCTIONS"])), path)
    for line in (line for section in ("TIMES", "CONTROLS", "RULES") for line in lines[section]):
        if any(re.fullmatch(r"[\d.]*(:[\d.]*){3,}.*", word) for word in line.words):  # EPANET would crash
            raise refusal(f"The line `{line}` has no time that EPANET reads.", "Write hours:minutes:seconds.", path)
    try:
        read = snapshot(lines)
    except EpanetError as error:
        said = " ".join(error.lines[:_MOST_SAID]) + " ..." * (len(error.lines) > _MOST_SAID)
        raise refusal(f"EPANET refuses the file. {said}", "Mend it so that EPANET runs it.", path) from error
    values = (
        (read.nodes, "id", ["elevation"]),
        (read.links, "id", ["length", "bore", "roughness"]),
        (read.demands, "node", ["lps"]),
    )
    if names := [
        name
        for rows, key, columns in values
        for name in rows[key][~np.isfinite(rows[columns].astype(float)).all(axis=1)]
    ]:
        raise refusal(f"A value of {listed(names)} is not a finite number.", "Give a number.", path)
    return read


def _tidy(values: Any) -> Floats:
    """Without the last digits, which EPANET's trip through feet disturbs."""
    return np.array([float(f"{value:.12g}") for value in np.asarray(values, float).tolist()])


def _nodes(read: Snapshot) -> pd.DataFrame:
    nodes = read.nodes
    drawn = read.demands["lps"].astype(float).groupby(read.demands["node"]).sum().reindex(nodes["id"], fill_value=0.0)
    drawn = _tidy(drawn.to_numpy() + nodes["emitted"].to_numpy())
    head, top = _tidy(nodes["head"]), _tidy(nodes["top"])
    return pd.DataFrame(
        {
            "id": nodes["id"],
            "kind": np.where(nodes["source"], "source", "junction"),
            "axis_m": np.fmin(_tidy(nodes["elevation"]), head),
            "head_m": head,
            "static_head_m": np.where(top > head, top, np.nan),
            "demand_lps": np.where(drawn > 0, drawn, np.nan),
            "inflow_lps": np.where(drawn < 0, -drawn, np.nan),
        }
    )


def _pipes(read: Snapshot) -> pd.DataFrame:
    links, kind = read.links, read.links["kind"].to_numpy()
    state = (kind, links["state"].to_numpy(), links["setting"].to_numpy())
    setting = _tidy(acting_setting(*state) * [read.units.setting(name) for name in kind])
    pipe, bore, roughness = np.isin(kind, PIPES), _tidy(links["bore"]), _tidy(links["roughness"])
    sized = (kind != "pump") & (~pipe | (bore >= PLACEHOLDER_MM))
    if read.formula == "C-M":
        roughness[pipe] = manning.roughness_of(roughness[pipe], np.where(sized, bore, 300)[pipe])
    zeta = np.where((kind == "tcv") & ~np.isnan(setting), setting, links["zeta"])
    return pd.DataFrame(
        {
            "id": links["id"],
            "kind": kind,
            "from_node": links["start"],
            "to_node": links["end"],
            "status": np.where(is_closed(*state), "closed", "open"),
            "length_m": np.where(pipe, _tidy(links["length"]), np.nan),
            "dn_mm": np.where(sized, bore, np.nan),
            "hazen_williams_c" if read.formula == "H-W" else "roughness_mm": np.where(pipe, roughness, np.nan),
            "loss_coefficient": np.where(zeta > 0, zeta, np.nan),
            "set_pressure_m": np.where(np.isin(kind, ["prv", "psv", "pbv"]), setting, np.nan),
            "set_flow_lps": np.where(kind == "fcv", setting, np.nan),
            "speed": np.where((kind == "pump") & (setting != 1), setting, np.nan),
            "curve": links["curve"],
            "power_kw": np.where(links["curve"].isna(), _tidy(links["power"]), np.nan),
        }
    )


def _curves(lines: Lines, read: Snapshot) -> pd.DataFrame:
    used = set(read.links["curve"].dropna())
    points = [line.words for line in lines["CURVES"] if line.words[0] in used]
    flow, head = np.array([words[1:] for words in points], float).reshape(-1, 2).T
    names = pd.Series([words[0] for words in points], dtype=object)
    return pd.DataFrame(
        {"curve": names, "flow_lps": _tidy(flow * read.units.flow), "head_m": _tidy(head * read.units.length)}
    )


def _settings(read: Snapshot) -> dict[str, Any]:
    """Those under which a design gives EPANET's heads. A model's plan is often a sketch, so no gap in it is suspect."""
    friction = "hazen-williams" if read.formula == "H-W" else "swamee-jain"
    viscosity = float(_tidy([read.viscosity_m2s])[0])
    return {
        "system": "supply",
        "network": {"gap_m": 0},
        "hydraulics": {"friction": friction, "viscosity_m2s": viscosity, "local_loss_fraction": 0},
        "supply": {"dn_is_bore": True},
    }


def _warnings(lines: Lines, read: Snapshot, pipes: pd.DataFrame) -> list[str]:
    ids, tanks = read.links["id"], [line.words[0] for line in lines["TANKS"]]
    unsized = pipes["kind"].isin(PIPES) & pipes["dn_mm"].isna()
    rough = (read.links["roughness"] > read.links["bore"] / 10) & pipes["kind"].isin(PIPES) & ~unsized
    shut = read.links["state"] == State.SHUT_BY_TANK
    others = list(dict.fromkeys(words for section, words in _NOT_MODELLED.items() if lines[section]))
    said = (
        (others, f"A design takes the state at time zero. Kept for export, but not modelled: {', '.join(others)}."),
        (
            tanks,
            f"The tanks {listed(tanks)} are sources at their initial levels. For a design, put the lowest working "
            "level in head_m.",
        ),
        (shut.any(), f"The links {listed(ids[shut])} are closed, as a tank of theirs is full or empty at time zero."),
        (
            unsized.any(),
            f"The pipes {listed(ids[unsized])} have a bore under 1 mm, taken as none: `design` sizes them.",
        ),
        (
            read.formula == "D-W" and rough.any(),
            f"The pipes {listed(ids[rough])} have a roughness of over a tenth of their bore, and are computed so. If "
            "it is a Hazen-Williams C, mend the option HEADLOSS and import again.",
        ),
        (lines["EMITTERS"], "Emitters are fixed draws, at their flow of time zero. They are kept for export."),
        (
            option(lines, "DEMAND", "MODEL").upper() == "PDA",
            "A design takes every demand in full. The pressure-driven option is kept for export.",
        ),
        (
            read.formula == "C-M",
            "Manning's n became the roughness that loses as much in fully rough flow, so a design's losses are a few "
            "per cent higher. An export gives n again.",
        ),
        (
            not read.solved and not unsized.any(),
            "EPANET finds no solution at time zero, so each link has its initial status.",
        ),
    )
    return [words for wanted, words in said if wanted]
