"""The notes that end an import: what it did not read, and what it took the hydraulic values to mean."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd
from pyproj import CRS

from geohydro.exchange.gis import names
from geohydro.exchange.gis.columns import is_blank
from geohydro.exchange.gis.layer import Caution, RejectedColumn, SourceLayer, listed_ids
from geohydro.exchange.gis.propose import Proposal
from geohydro.exchange.gis.roles import LayerInRole
from geohydro.locale import tr
from geohydro.project.crs import parse_crs
from geohydro.project.derived_fields import ON_NODES
from geohydro.settings import Settings

_NOT_HYDRAULIC = ("id", "kind", "x", "y", "laid", "successor")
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
    explained = {(note.layer, note.column) for note in proposal.notes if isinstance(note, RejectedColumn)}
    for one in proposal.taken:
        name = one.layer.name
        if columns := [column for column in hydraulic_columns(one, proposal) if (name, column) not in explained]:
            note = tr(
                "Of {layer}, these columns look hydraulic and were not read: {columns}. The design ignores them. If "
                "one bears on it, name its field in the mapping.",
                layer=name,
                columns=", ".join(columns),
            )
            notes.append(Caution(note))
    if missed := [layer.name for layer in left_out if _looks_like_network_layer(layer)]:
        note = tr(
            "These layers look like parts of a network, and were left out: {layers}. If one belongs to this network, "
            "take it with {option.layer}.",
            layers=", ".join(missed),
        )
        notes.append(Caution(note))
    return notes


def _looks_like_network_layer(layer: SourceLayer) -> bool:
    is_named = names.names_role(layer.name, "nodes") or names.names_role(layer.name, "pipes")
    return is_named or any(map(names.looks_hydraulic, (layer.name, *layer.columns)))


def plan_notes(proposal: Proposal) -> list[str]:
    """A warning for each drawing that states another unit than that of the local plan which it was taken to be."""
    crs = proposal.frame.crs
    plans = {one.layer.file.name: one.layer.plan for one in proposal.taken if one.layer.plan}
    return [
        Caution(
            tr(
                "{file} states another unit than that of the CRS, {crs}. If it is right, give {option.crs} {plan}.",
                file=file,
                crs=crs.name,
                plan=plan,
            )
        )
        for file, plan in plans.items()
        if crs.geodetic_crs is None and not math.isclose(_unit_m(parse_crs(plan)), _unit_m(crs), rel_tol=1e-3)
    ]


def _unit_m(crs: CRS) -> float:
    return crs.axis_info[0].unit_conversion_factor


def device_notes(layers: Mapping[str, pd.DataFrame]) -> list[str]:
    """Warnings of the control valves that have no setting, and of the pumps that are known by their power alone."""
    without_setting, by_power = list[str](), list[str]()
    for role, kind, own in (("pipes", "kind", {}), ("nodes", "valve_kind", ON_NODES)):
        rows, power = layers.get(role), own.get("power_kw", "power_kw")
        if rows is None or power not in rows:
            continue
        ids = rows["id"]
        for valve, field in (_SETTINGS | ({"tcv": "loss_coefficient"} if own else {})).items():
            without_setting += ids[(rows[kind] == valve) & rows[own.get(field, field)].isna()].tolist()
        by_power += ids[rows[power].notna() & rows["curve"].isna()].tolist()
    notes: list[str] = []
    if without_setting:
        note = tr(
            "These control valves have no setting, and so stand fully open: {valves}.",
            valves=listed_ids(without_setting),
        )
        notes.append(Caution(note))
    if by_power:
        note = tr(
            "These pumps are known only by their power: {pumps}. As in EPANET, all of it is given to the water. If it "
            "is the rating of the motor, their heads come out too high: give their curves.",
            pumps=listed_ids(by_power),
        )
        notes.append(Caution(note))
    return notes


def section_notes(pipes: pd.DataFrame) -> list[str]:
    """A warning of the sewers whose height and width differ, but which state no shape."""
    if "section_shape" not in pipes:
        return []
    height = pipes["height_mm"].fillna(pipes["inner_mm"]).fillna(pipes["dn_mm"])
    differ = (height - pipes["width_mm"]).abs() > 1
    if not len(ids := pipes["id"][differ & pipes["section_shape"].isna() & (pipes["kind"] != "weir")]):
        return []
    note = tr(
        "These sewers are not as wide as they are high, but have no shape: {sewers}. Give it in "
        "{field.section_shape}, which is circular where it is empty.",
        sewers=listed_ids(ids),
    )
    return [Caution(note)]


def settings_for(
    proposal: Proposal, pipes: pd.DataFrame, given: Mapping[str, Any], notes: list[str]
) -> dict[str, dict[str, Any]]:
    """The settings that a design needs in order to use the pipes' own values. Those that the user has `given` win."""
    if proposal.settings.system != "supply":
        return {}
    plain = pipes[pipes["kind"].fillna("pipe").isin(["pipe", "check_valve"])]
    has_c, has_k = (plain[name].notna() for name in ("hazen_williams_c", "roughness_mm"))
    is_bare = plain[["material", "pn_bar"]].isna().all(axis=1) & plain["dn_mm"].notna()
    wanted: dict[str, tuple[Any, str]] = {}
    if has_c.any() and has_c.sum() >= has_k.sum():
        note = tr("The pipes have a Hazen-Williams C, so {setting.hydraulics.friction} is set to hazen-williams.")
        wanted["hydraulics.friction"] = ("hazen-williams", note)
    if (is_bare & (has_c | has_k)).any():
        note = tr(
            "Pipes have a diameter and a roughness but no material, as in a model, so {setting.supply.dn_is_bore} is "
            "set to true."
        )
        wanted["supply.dn_is_bore"] = (True, note)
        read = {name for one in proposal.taken if one.role == "pipes" for name in proposal.columns(one)}
        if is_bare.all() and any(_has_minor_losses(one, read) for one in proposal.taken):
            note = tr("The model states its own minor losses, so {setting.hydraulics.local_loss_fraction} is set to 0.")
            wanted["hydraulics.local_loss_fraction"] = (0, note)
            if "laying_depth_m" not in (given.get("network") or {}):
                notes.append(
                    tr(
                        "The elevations are taken as the ground, and pressures are measured at the pipes, "
                        "{setting.network.laying_depth_m} below it. For a model's own pressures, set that to 0."
                    )
                )
    found: dict[str, dict[str, Any]] = {}
    for key, (value, note) in wanted.items():
        section, name = key.split(".")
        own = (given.get(section) or {}).get(name)
        found.setdefault(section, {})[name] = value if own is None else own
        if own is None:
            notes.append(note)
    return found


def _has_minor_losses(one: LayerInRole, read: set[str]) -> bool:
    """Whether the pipes have a column of minor losses, even one that was not read because it holds only 0."""
    named = (names.field_named(column, "pipes", "supply") for column in one.layer.columns if one.role == "pipes")
    return "loss_coefficient" in {*read, *(found[0] for found in named if found)}
