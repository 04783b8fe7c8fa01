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
from geohydro.exchange.epanet import coordinates
from geohydro.exchange.epanet.design_hour import parse_hour
from geohydro.exchange.epanet.dialect import in_plain_epanet
from geohydro.exchange.epanet.notes import import_notes
from geohydro.exchange.epanet.passthrough import kept_rows, state_word
from geohydro.exchange.epanet.snapshot import PLACEHOLDER_MM, Snapshot, acting_setting, is_closed, snapshot
from geohydro.exchange.epanet.text import Lines, read_text, split_lines
from geohydro.hydraulics import Floats, Ints, manning
from geohydro.locale import tr
from geohydro.network.connection import listed
from geohydro.project import limits
from geohydro.supply.model import PIPES, Model, link_table
from geohydro.supply.toolkit import EpanetError

_MAX_ERROR_LINES = 12


@dataclass(frozen=True)
class Imported:
    crs: CRS
    layers: dict[str, pd.DataFrame]
    """By role, as `create_project` takes them."""
    settings: dict[str, Any]
    lookup_tables: dict[str, pd.DataFrame]
    """Each has all its declared columns, and replaces the built-in lookup table of the same name."""
    warnings: list[str]


def read_inp(path: Path, crs: CRS | None, encoding: str = "", hour: str | None = None) -> Imported:
    """The network of an `.inp` file at an `hour`, or at its peak hour. With no `crs` the plan is local."""
    seconds = None if hour is None else parse_hour(hour)
    text, guessed = read_text(path, encoding)
    lines, warnings = in_plain_epanet(split_lines(text))
    read = _read(lines, path, seconds)
    row_of = {name: row for row, name in enumerate(read.nodes["id"])}
    start, end = (np.array([row_of[name] for name in read.links[side]]) for side in ("start", "end"))
    given = coordinates.given_places(lines, read.nodes["id"])
    xy, unplaced = (
        coordinates.all_places(given, start, end, np.flatnonzero(read.nodes["source"])),
        np.isnan(given[:, 0]),
    )
    if unplaced.all():
        warnings.append(tr("No node has coordinates, so the layout is made up. Lengths are those of the file."))
    elif unplaced.any():
        warnings.append(
            tr(
                "The nodes {nodes} have no coordinates, so the layout is made up. Lengths are those of the file.",
                nodes=listed(read.nodes["id"][unplaced]),
            )
        )
    pipes = _pipes(read).assign(geometry=coordinates.link_lines(lines, read.links["id"], xy[start], xy[end]))
    if crs is None or unplaced.all():
        crs, notes = coordinates.local_crs(pipes["geometry"][~unplaced[start] & ~unplaced[end]], pipes["length_m"])
        warnings += notes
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
    nodes = _nodes(read)
    nodes["tank_state"] = _tank_states(read, nodes, pipes, start, end)
    return Imported(
        crs,
        {"nodes": nodes.assign(geometry=shapely.points(xy)), "pipes": pipes},
        _settings(read),
        {"curves": curves, "epanet": kept_rows(lines, read, states, set(curves["curve"]))},
        guessed + warnings + import_notes(lines, read, nodes, pipes, named=hour is not None),
    )


def _read(lines: Lines, path: Path, seconds: int | None) -> Snapshot:
    if not any(lines[section] for section in ("PIPES", "PUMPS", "VALVES")):
        raise refusal(
            tr("The file has no pipe, pump or valve."), tr("Give an EPANET input file; SWMM's are not read."), path
        )
    limits.within("features", max(len(lines["PIPES"]), len(lines["JUNCTIONS"])), path)
    for line in (line for section in ("TIMES", "CONTROLS", "RULES") for line in lines[section]):
        if any(re.fullmatch(r"[\d.]*(:[\d.]*){3,}.*", word) for word in line.words):  # EPANET would crash
            message = tr("The line `{line}` has no time that EPANET reads.", line=str(line))
            raise refusal(message, tr("Write hours:minutes:seconds."), path)
    try:
        read = snapshot(lines, seconds)
    except EpanetError as error:
        errors = " ".join(error.lines[:_MAX_ERROR_LINES]) + " ..." * (len(error.lines) > _MAX_ERROR_LINES)
        message = tr("EPANET refuses the file. {errors}", errors=errors)
        raise refusal(message, tr("Mend it so that EPANET runs it."), path) from error
    values = (
        (read.nodes, "id", ["elevation"]),
        (read.links, "id", ["length", "bore", "roughness"]),
        (read.demands, "node", ["lps", "mean_lps"]),
    )
    if names := [
        name
        for rows, key, columns in values
        for name in rows[key][~np.isfinite(rows[columns].astype(float)).all(axis=1)]
    ]:
        message = tr("A value of {elements} is not a finite number.", elements=listed(names))
        raise refusal(message, tr("Give a number."), path)
    return read


def _rounded(values: Any) -> Floats:
    """Values rounded to 12 figures, since EPANET's conversion to feet and back disturbs the last ones."""
    return np.array([float(f"{value:.12g}") for value in np.asarray(values, float).tolist()])


def _node_flows(read: Snapshot, demand: str, emitted: str) -> Floats:
    """The flow that each node draws. Demands that cancel give 0, not their rounding error."""
    sums = read.demands[demand].astype(float).groupby(read.demands["node"]).sum()
    drawn = sums.reindex(read.nodes["id"], fill_value=0.0).to_numpy() + read.nodes[emitted].to_numpy()
    return _rounded(np.where(np.abs(drawn) < 1e-12, 0, drawn))


def _nodes(read: Snapshot) -> pd.DataFrame:
    """The layer of nodes.

    A node's mean flow is stored as a share of its flow at the design hour, so that it follows when the user edits
    that. Where the flow is then zero or of the other sign, no share can give the mean, and `off_peak_lps` holds it.
    """
    nodes, drawn, mean = read.nodes, _node_flows(read, "lps", "emitted"), _node_flows(read, "mean_lps", "mean_emitted")
    alike = drawn * mean > 0
    share = _rounded(np.where(alike, mean, 0) / np.where(drawn == 0, np.nan, drawn))
    head, top = _rounded(nodes["head"]), _rounded(nodes["top"])
    return pd.DataFrame(
        {
            "id": nodes["id"],
            "kind": np.where(nodes["source"], "source", "junction"),
            "axis_m": np.fmin(_rounded(nodes["elevation"]), head),
            "head_m": head,
            "static_head_m": np.where(top > head, top, np.nan),
            "demand_lps": np.where(drawn > 0, drawn, np.nan),
            "inflow_lps": np.where(drawn < 0, -drawn, np.nan),
            "mean_to_peak": np.where(np.abs(share - 1) > 1e-9, share, np.nan),
            "off_peak_lps": np.where(~alike & (mean != 0), mean, np.nan),
        }
    )


def _tank_states(read: Snapshot, nodes: pd.DataFrame, pipes: pd.DataFrame, start: Ints, end: Ints) -> Any:
    """`full`, `empty` or None for each node. A tank gets None if its state would cut off a demand or an inflow."""
    full, empty = (read.nodes[name].to_numpy(copy=True) for name in ("full", "empty"))
    closed, setting = (pipes["status"] == "closed").to_numpy(), pipes["set_pressure_m"]
    links = link_table(id=pipes["id"], start=start, end=end, kind=pipes["kind"], closed=closed, setting=setting)
    model, rows = Model(read.nodes, links, {}), np.arange(len(nodes))
    dry = nodes["demand_lps"].notna().to_numpy() & ~model.reachable(model.fixed & ~empty)
    for row in np.flatnonzero(empty).tolist():
        empty[row] = not np.any(dry & model.reachable(rows == row))
    part = model.parts(~closed)
    has_inflow = (nodes["inflow_lps"].notna() | (nodes["off_peak_lps"] < 0)).to_numpy()
    full &= np.isin(part, part[model.fixed & ~full]) | ~np.isin(part, part[has_inflow])
    return np.where(full, "full", np.where(empty, "empty", np.array(None)))


def _pipes(read: Snapshot) -> pd.DataFrame:
    links, kind = read.links, read.links["kind"].to_numpy()
    state = (kind, links["state"].to_numpy(), links["setting"].to_numpy())
    setting = _rounded(acting_setting(*state) * [read.units.setting(name) for name in kind])
    pipe, bore, roughness = np.isin(kind, PIPES), _rounded(links["bore"]), _rounded(links["roughness"])
    sized = (kind != "pump") & (~pipe | (bore >= PLACEHOLDER_MM)) & ~links["unbuilt"].to_numpy(bool)
    if read.formula == "C-M":
        roughness[pipe] = manning.roughness_of(roughness[pipe], np.where(sized, bore, 300)[pipe])
    zeta = np.where((kind == "tcv") & ~np.isnan(setting), setting, links["zeta"])
    return pd.DataFrame(
        {
            "id": links["id"],
            "kind": np.where(links["unbuilt"], "placeholder", kind),
            "from_node": links["start"],
            "to_node": links["end"],
            "status": np.where(is_closed(*state), "closed", "open"),
            "length_m": np.where(pipe, _rounded(links["length"]), np.nan),
            "dn_mm": np.where(sized, bore, np.nan),
            "hazen_williams_c" if read.formula == "H-W" else "roughness_mm": np.where(pipe, roughness, np.nan),
            "loss_coefficient": np.where(zeta > 0, zeta, np.nan),
            "set_pressure_m": np.where(np.isin(kind, ["prv", "psv", "pbv"]), setting, np.nan),
            "set_flow_lps": np.where(kind == "fcv", setting, np.nan),
            "speed": np.where((kind == "pump") & (setting != 1) & (setting > 0), setting, np.nan),
            "curve": links["curve"],
            "power_kw": np.where(links["curve"].isna(), _rounded(links["power"]), np.nan),
        }
    )


def _curves(lines: Lines, read: Snapshot) -> pd.DataFrame:
    used = set(read.links["curve"].dropna())
    points = [line.words for line in lines["CURVES"] if line.words[0] in used]
    flow, head = np.array([words[1:] for words in points], float).reshape(-1, 2).T
    names = pd.Series([words[0] for words in points], dtype=object)
    return pd.DataFrame(
        {"curve": names, "flow_lps": _rounded(flow * read.units.flow), "head_m": _rounded(head * read.units.length)}
    )


def _settings(read: Snapshot) -> dict[str, Any]:
    """The settings under which a design gives EPANET's heads. A model's plan is often a sketch, so gaps are ignored."""
    friction = "hazen-williams" if read.formula == "H-W" else "swamee-jain"
    viscosity = float(_rounded([read.viscosity_m2s])[0])
    return {
        "system": "supply",
        "network": {"gap_m": 0},
        "hydraulics": {"friction": friction, "viscosity_m2s": viscosity, "local_loss_fraction": 0},
        "supply": {"dn_is_bore": True},
    }
