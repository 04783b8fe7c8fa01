"""What an import must tell its user: all that it did not read, and what it took the hydraulic values to mean."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd
from pyproj import CRS

from geohydro.exchange.gis import names
from geohydro.exchange.gis.columns import is_blank
from geohydro.exchange.gis.layer import Caution, SourceLayer
from geohydro.exchange.gis.propose import Proposal
from geohydro.exchange.gis.roles import LayerInRole
from geohydro.network.connection import listed
from geohydro.project.crs import parse_crs
from geohydro.project.derived_fields import ON_NODES
from geohydro.settings import Settings

_NOT_HYDRAULIC = ("id", "kind", "x", "y", "laid", "successor")
_BELOW_ELEVATIONS = (
    "The elevations are taken as the ground, and pressures are measured at the pipes, network.laying_depth_m below it. "
    "For a model's own pressures, set that to 0."
)
_SETTINGS = {**dict.fromkeys(("prv", "psv", "pbv"), "set_pressure_m"), "fcv": "set_flow_lps"}


def unread_columns(one: LayerInRole, proposal: Proposal) -> list[str]:
    """The columns of a layer that no field is read from."""
    read = set(proposal.columns(one).values())
    return [column for column in one.layer.columns if column not in read and not column.casefold().startswith("gh_")]


def hydraulic_columns(one: LayerInRole, proposal: Proposal) -> list[str]:
    """Those of the unread columns that hold values, and whose headings speak of the hydraulics."""
    return [
        column
        for column in unread_columns(one, proposal)
        if _is_hydraulic(column, one, proposal.settings) and not is_blank(one.layer.cells[column])
    ]


def _is_hydraulic(column: str, one: LayerInRole, settings: Settings) -> bool:
    named = (names.field_named(column, one.role, system) for system in (settings.system, "supply"))
    found = next(filter(None, named), ("id", 0))[0]
    is_device_type = found == "kind" and one.kind in ("valve", "pump", "booster")
    return found not in _NOT_HYDRAULIC or is_device_type or names.looks_hydraulic(column)


def unread_notes(proposal: Proposal, left_out: Sequence[SourceLayer]) -> list[str]:
    """A warning for each layer with hydraulic columns that were not read, and for layers that seem to be missed."""
    notes: list[str] = []
    for one in proposal.taken:
        said = [note for note in proposal.notes if isinstance(note, Caution)]
        columns = [
            column
            for column in hydraulic_columns(one, proposal)
            if not any(note.startswith(f"The column {column} of {one.layer.name} ") for note in said)
        ]
        if columns:
            notes.append(
                Caution(
                    f"Of {one.layer.name}, these columns look hydraulic and were not read: {', '.join(columns)}. "
                    "The design ignores them. If one bears on it, name its field in the mapping."
                )
            )
    if missed := [layer.name for layer in left_out if _seems_of_a_network(layer)]:
        notes.append(
            Caution(
                f"These layers look like parts of a network, and were left out: {', '.join(missed)}. "
                "If one belongs to this network, take it with --layer."
            )
        )
    return notes


def _seems_of_a_network(layer: SourceLayer) -> bool:
    is_named = names.names_role(layer.name, "nodes") or names.names_role(layer.name, "pipes")
    return is_named or any(map(names.looks_hydraulic, (layer.name, *layer.columns)))


def plan_notes(proposal: Proposal) -> list[str]:
    """A warning for each drawing that states another unit than that of the local plan which it was taken to be."""
    crs = proposal.frame.crs
    plans = {one.layer.file.name: one.layer.plan for one in proposal.taken if one.layer.plan}
    return [
        Caution(f"{file} states another unit than that of the CRS, {crs.name}. If it is right, give --crs {plan}.")
        for file, plan in plans.items()
        if crs.geodetic_crs is None and not math.isclose(_unit_m(parse_crs(plan)), _unit_m(crs), rel_tol=1e-3)
    ]


def _unit_m(crs: CRS) -> float:
    return crs.axis_info[0].unit_conversion_factor


def device_notes(layers: Mapping[str, pd.DataFrame]) -> list[str]:
    """Warnings of the control valves that have no setting, and of the pumps that are known by their power alone."""
    idle, by_power = list[str](), list[str]()
    for role, kind, own in (("pipes", "kind", {}), ("nodes", "valve_kind", ON_NODES)):
        rows, power = layers.get(role), own.get("power_kw", "power_kw")
        if rows is None or power not in rows:
            continue
        ids = rows["id"].fillna("one with no id")
        for valve, field in (_SETTINGS | ({"tcv": "loss_coefficient"} if own else {})).items():
            idle += ids[(rows[kind] == valve) & rows[own.get(field, field)].isna()].tolist()
        by_power += ids[rows[power].notna() & rows["curve"].isna()].tolist()
    notes: list[str] = []
    if idle:
        notes.append(Caution(f"These control valves have no setting, and so stand fully open: {listed(idle)}."))
    if by_power:
        notes.append(
            Caution(
                f"These pumps are known only by their power: {listed(by_power)}. As in EPANET, all of it is given to "
                "the water. If it is the rating of the motor, their heads come out too high: give their curves."
            )
        )
    return notes


def section_notes(pipes: pd.DataFrame) -> list[str]:
    """A warning of the sewers whose height and width differ, but which state no shape."""
    if "section_shape" not in pipes:
        return []
    height = pipes["height_mm"].fillna(pipes["inner_mm"]).fillna(pipes["dn_mm"])
    differ = (height - pipes["width_mm"]).abs() > 1
    if not len(ids := pipes["id"][differ & pipes["section_shape"].isna() & (pipes["kind"] != "weir")]):
        return []
    said = f"These sewers are not as wide as they are high, but have no shape: {listed(ids.fillna('one with no id'))}."
    return [Caution(f"{said} Give it in section_shape, which is circular where it is empty.")]


def settings_for(
    proposal: Proposal, pipes: pd.DataFrame, given: Mapping[str, Any], notes: list[str]
) -> dict[str, dict[str, Any]]:
    """The settings of the design without which the pipes' own values would not be used. Those `given` stand."""
    if proposal.settings.system != "supply":
        return {}
    plain = pipes[pipes["kind"].fillna("pipe").isin(["pipe", "check_valve"])]
    has_c, has_k = (plain[name].notna() for name in ("hazen_williams_c", "roughness_mm"))
    is_bare = plain[["material", "pn_bar"]].isna().all(axis=1) & plain["dn_mm"].notna()
    wanted: dict[str, tuple[Any, str]] = {}
    if has_c.any() and has_c.sum() >= has_k.sum():
        wanted["hydraulics.friction"] = ("hazen-williams", "The pipes have a Hazen-Williams C")
    if (is_bare & (has_c | has_k)).any():
        wanted["supply.dn_is_bore"] = (True, "Pipes have a diameter and a roughness but no material, as in a model")
        read = {name for one in proposal.taken if one.role == "pipes" for name in proposal.columns(one)}
        if is_bare.all() and any(_has_minor_losses(one, read) for one in proposal.taken):
            wanted["hydraulics.local_loss_fraction"] = (0, "The model states its own minor losses")
            if "laying_depth_m" not in (given.get("network") or {}):
                notes.append(_BELOW_ELEVATIONS)
    found: dict[str, dict[str, Any]] = {}
    for key, (value, reason) in wanted.items():
        section, name = key.split(".")
        own = (given.get(section) or {}).get(name)
        found.setdefault(section, {})[name] = value if own is None else own
        if own is None:
            notes.append(f"{reason}, so {key} is set to {str(value).lower()}.")
    return found


def _has_minor_losses(one: LayerInRole, read: set[str]) -> bool:
    """Also where they are all 0, and their column was not taken for that reason."""
    named = (names.field_named(column, "pipes", "supply") for column in one.layer.columns if one.role == "pipes")
    return "loss_coefficient" in {*read, *(found[0] for found in named if found)}
