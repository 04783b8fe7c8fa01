"""A pressurised network as an EPANET file."""

import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely

from geohydro.errors import refusal
from geohydro.exchange.code_page import UTF8, encoded, fitted
from geohydro.exchange.epanet.design_hour import DesignHour, opened, run_to
from geohydro.exchange.epanet.passthrough import design_hour
from geohydro.exchange.epanet.restoring import Passthrough
from geohydro.exchange.epanet.text import SECTIONS, Ids
from geohydro.exchange.epanet.units import is_pressure_driven
from geohydro.hydraulics import HEAD_SLACK_M, Flags, Floats
from geohydro.locale import tr
from geohydro.network.connection import listed
from geohydro.project.file import atomic_write
from geohydro.settings.common import Hydraulics
from geohydro.supply.friction import SMOOTHEST_MM, design_gradient, epanet_gradient, velocity_head
from geohydro.supply.inp import Names, Sections, as_text, number, sections
from geohydro.supply.model import PIPES, Model
from geohydro.supply.toolkit import EpanetError, Node

_STILL_MS = 0.01
_HEAD_TOLERANCE_M = 0.01
_OWN_OPTIONS = {"TRIALS": "200", "ACCURACY": "0.00001"}


@dataclass(frozen=True)
class Exported:
    """A model in one steady state. The flows, friction losses and heads are our own results; NaN where we have none."""

    model: Model
    law: Hydraulics
    demand_lps: Floats
    flow_lps: Floats
    friction_m: Floats
    """Of each link, with its share of local losses but without its own loss coefficient."""
    head_m: Floats
    xy: Floats
    lines: Any
    """The drawn line of each link, from its start. The links that the model adds come last, and have none."""
    title: str
    kept: pd.DataFrame = field(
        default_factory=lambda: pd.DataFrame(columns=["section", "element", "line", "value", "state"])
    )
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class Written:
    difference_m: float
    """The largest difference between EPANET's heads on the file and ours; NaN if there is nothing to compare."""
    warnings: list[str]
    hour: DesignHour
    """The hour at which the heads were compared."""


def write_inp(exported: Exported, path: Path, encoding: str = UTF8) -> Written:
    """Write the file, once EPANET has read it."""
    model, kept = _with_matching_losses(exported), Passthrough(exported.kept)
    ids = Ids([*model.nodes["id"], *model.links["id"], *model.curves, *kept.words()], encoding)
    names = Names(
        ids.distinct(model.nodes["id"]), ids.distinct(model.links["id"]), {name: ids(name) for name in model.curves}
    )
    written: Sections = {name: {} for name in SECTIONS} | sections(
        model, exported.demand_lps, exported.law, names, kept.units
    )
    if exported.kept.empty:
        written["TITLE"] = {0: [exported.title]}
        written["OPTIONS"] |= {key: [key, value] for key, value in _OWN_OPTIONS.items()}
    try:
        kept.restore(written, model, exported.demand_lps, ids)
    except (ValueError, LookupError) as error:
        remedy = tr("Undo the changes to it, or delete its rows to export the layers alone.")
        raise refusal(tr("The table of lines kept for EPANET is damaged."), remedy, layer="gh_epanet") from error
    written |= _map_sections(exported, names)
    warnings = kept.warnings + _note_changed_ids(written, model, names) + _note_failures(exported)
    warnings += exported.warnings

    raw, encoding_warnings = encoded(as_text(written), [*model.nodes["id"], *model.links["id"]], encoding)
    hour = design_hour(exported.kept) or DesignHour()
    try:
        heads = _heads(written, hour, names, encoding) * kept.units.length
    except EpanetError as error:
        message = tr("EPANET would refuse the file. {errors}", errors=" ".join(error.lines[:12]))
        remedy = tr("Check the pumps and valves, and the table {layer.gh_epanet} if the project was imported.")
        raise refusal(message, remedy) from error
    difference = float(np.fmax.reduce(np.abs(heads - exported.head_m)))
    if np.isnan(heads).all() and not np.isnan(exported.head_m).all():
        warnings.append(tr("EPANET reads this file but cannot solve it, so its heads were not compared with ours."))
    if difference > _HEAD_TOLERANCE_M:
        causes = _causes(model, kept, hour, np.abs(heads - exported.head_m) > _HEAD_TOLERANCE_M)
        warnings.append(" ".join([_difference_warning(difference, hour), *causes]))
    with atomic_write(path) as draft:
        draft.write_bytes(raw.replace(b"\n", os.linesep.encode()))
    return Written(difference, warnings + encoding_warnings, hour)


def _with_matching_losses(exported: Exported) -> Model:
    """With each pipe losing in EPANET what it loses in the design, at its design flow.

    What EPANET's friction lacks, chiefly the share of local losses, goes into the loss coefficient. Where it has too
    much, as Swamee-Jain often has over Colebrook-White, the roughness is lowered. A still pipe is matched at 1 m/s.
    """
    model, law, rows = exported.model, exported.law, np.flatnonzero(exported.model.is_kind(*PIPES))
    zeta, roughness = model.link("zeta"), model.link("roughness")
    bore, length, flow = model.link("bore")[rows], model.link("length")[rows], np.abs(exported.flow_lps[rows])
    usual = np.pi / 4 * bore**2 / 1000
    moving = flow > _STILL_MS * usual
    flow = np.where(moving, flow, usual)
    wanted = np.where(moving, exported.friction_m[rows] / length, design_gradient(flow, bore, roughness[rows], law))
    lacking = wanted - epanet_gradient(flow, bore, roughness[rows], law)
    zeta[rows] += np.round(np.maximum(lacking, 0) * length / velocity_head(flow, bore), 5)
    if law.friction != "hazen-williams":
        low, high = np.full(len(rows), SMOOTHEST_MM), np.maximum(roughness[rows], SMOOTHEST_MM)
        for _ in range(30):
            middle = (low + high) / 2
            too_rough = epanet_gradient(flow, bore, middle, law) > wanted
            low, high = np.where(too_rough, low, middle), np.where(too_rough, middle, high)
        # In slow pipes the laws differ by much, and the losses by next to nothing.
        worthwhile = (-lacking * length > 1e-4) & (flow / usual * bore / 1000 / law.viscosity_m2s > 4000)
        roughness[rows] = np.where(worthwhile, np.round(high, 6), roughness[rows])
    return model.with_links(zeta=zeta, roughness=roughness)


def _map_sections(exported: Exported, names: Names) -> Sections:
    xy, link = shapely.get_coordinates(exported.lines, return_index=True)
    inner = np.flatnonzero((np.diff(link, prepend=-1) == 0) & (np.diff(link, append=-1) == 0))
    places = enumerate(exported.xy.tolist())
    return {
        "COORDINATES": {row: [names.nodes[row], *map(_coordinate, place)] for row, place in places},
        "VERTICES": {at: [names.links[link[at]], *map(_coordinate, xy[at].tolist())] for at in inner.tolist()},
    }


def _coordinate(value: float) -> str:
    return number(round(value, 8))


def _note_changed_ids(written: Sections, model: Model, names: Names) -> list[str]:
    changed = []
    for table, new, among in (
        (model.nodes, names.nodes, ("JUNCTIONS", "RESERVOIRS", "TANKS")),
        (model.links, names.links, ("PIPES", "PUMPS", "VALVES")),
    ):
        old = table["id"].tolist()
        for row, words in (item for section in among for item in written[section].items()):
            if old[row] != new[row]:
                words.append(";" + " ".join(old[row].split())[:200])
                changed.append(tr("{id!r} as {written}", id=old[row], written=new[row]))
    if not changed:
        return []
    return [tr("EPANET cannot hold some ids, which are written otherwise: {ids}.", ids=listed(changed))]


def _note_failures(exported: Exported) -> list[str]:
    """EPANET gives heads for these states without an error, but they are no results."""
    model = exported.model
    if np.isnan(exported.head_m).all():
        return [
            tr("The network does not converge, or a node that draws water is cut off: EPANET's heads are no results.")
        ]
    below = (exported.head_m < model.node("axis") - HEAD_SLACK_M) & (exported.demand_lps > 0)
    if not below.any():
        return []
    nodes = listed(model.nodes["id"][below])
    return [tr("The nodes {nodes} draw water at a negative pressure, so their heads are no results.", nodes=nodes)]


def _heads(written: Sections, hour: DesignHour, names: Names, encoding: str) -> Floats:
    """EPANET's heads at the design hour, in the file's unit; NaN if its run fails before that hour."""
    legible = {
        section: {row: [fitted(word, encoding) for word in words] for row, words in rows.items()}
        for section, rows in written.items()
    }
    with opened(legible, hour, encoding) as toolkit:
        if not run_to(toolkit, hour):
            return np.full(len(names.nodes), np.nan)
        return toolkit.reader(Node.HEAD, [toolkit.whole("nodeindex", name.encode(encoding)) for name in names.nodes])()


def _difference_warning(difference_m: float, hour: DesignHour) -> str:
    if hour.seconds:
        return tr(
            "EPANET's heads on this file at {hour} differ from ours by up to {metres:.2f} m.",
            hour=hour,
            metres=difference_m,
        )
    return tr("EPANET's heads on this file differ from ours by up to {metres:.2f} m.", metres=difference_m)


def _causes(model: Model, kept: Passthrough, hour: DesignHour, differs: Flags) -> list[str]:
    """What may explain the nodes at which EPANET's heads differ from ours."""
    tanks = listed(model.nodes["id"][model.fixed & differs])
    causes = (
        (
            tanks and hour.seconds,
            tr(
                "By then its run has brought the tanks {tanks} to other levels than {field.supply.head_m}.", tanks=tanks
            ),
        ),
        (is_pressure_driven(kept.lines), tr("Its demands are pressure-driven, and ours are taken in full.")),
        (kept.lines["EMITTERS"], tr("Its emitters follow the pressure, and ours are fixed draws.")),
    )
    return [cause for applies, cause in causes if applies]
