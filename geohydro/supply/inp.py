"""A model as the sections of an EPANET input file."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from geohydro.hydraulics import FOOT, Floats
from geohydro.settings.common import Hydraulics
from geohydro.supply.friction import EPANET_VISCOSITY, SMOOTHEST_MM
from geohydro.supply.model import PIPES, Model

Sections = dict[str, dict[Any, list[str]]]
"""For each section, the words of each line under a key: the row of its node or link, where it has one."""

_US_LPS = {
    "CFS": 1000 * FOOT**3,
    "GPM": 3.785411784 / 60,
    "MGD": 3.785411784e6 / 86400,
    "IMGD": 4.54609e6 / 86400,
    "AFD": 43560e3 * FOOT**3 / 86400,
}
_SI_LPS = {"LPS": 1.0, "LPM": 1 / 60, "MLD": 1e6 / 86400, "CMH": 1 / 3.6, "CMD": 1 / 86.4}
FLOW_UNITS = (*_US_LPS, *_SI_LPS)
"""In the order of EPANET's codes."""
PSI_M = FOOT / 0.4333
KPA_M = PSI_M / 6.895
_TANK_DIAMETER = "10"
"""A steady state does not depend on it."""


@dataclass(frozen=True)
class Units:
    """The value of one unit of a file in our units: L/s, m, mm of bore, mm of roughness, m of water and kW."""

    name: str = "LPS"
    flow: float = 1.0
    length: float = 1.0
    bore: float = 1.0
    roughness: float = 1.0
    pressure: float = 1.0
    power: float = 1.0

    @classmethod
    def of(cls, name: str, kilopascals: bool = False, specific_gravity: float = 1.0) -> "Units":
        if name in _US_LPS:
            return cls(name, _US_LPS[name], FOOT, 25.4, FOOT, PSI_M / specific_gravity, 0.7457)
        return cls(name, _SI_LPS[name], pressure=(KPA_M if kilopascals else 1.0) / specific_gravity)

    def setting(self, kind: str) -> float:
        return {"prv": self.pressure, "psv": self.pressure, "pbv": self.pressure, "fcv": self.flow}.get(kind, 1.0)


@dataclass(frozen=True)
class Names:
    """Ids that EPANET can hold, for the nodes, links and curves of a model."""

    nodes: Sequence[str]
    links: Sequence[str]
    curves: Mapping[str, str]

    @classmethod
    def numbered(cls, model: Model) -> "Names":
        nodes, links = ([str(row) for row in range(len(table))] for table in (model.nodes, model.links))
        return cls(nodes, links, {name: str(row) for row, name in enumerate(model.curves)})


def number(value: float) -> str:
    return f"{value + 0.0:.12g}"


def sections(model: Model, demand_lps: Floats, law: Hydraulics, names: Names, units: Units) -> Sections:
    """All the sections that a steady solve reads. They leave out `law`'s share of local losses, which EPANET lacks."""
    uses_c = law.friction == "hazen-williams"
    written: Sections = {
        name: {} for name in ("JUNCTIONS", "RESERVOIRS", "TANKS", "PIPES", "PUMPS", "VALVES", "STATUS")
    }
    levels = zip(names.nodes, model.node("axis").tolist(), model.node("head").tolist(), demand_lps, strict=True)
    full, empty = model.is_tank("full"), model.is_tank("empty")
    for row, (name, axis, head, demand) in enumerate(levels):
        if full[row] or empty[row]:  # a tank with one unit of water in it, which is its top or its bottom level
            limits = ("0", "1") if full[row] else ("1", "2")
            written["TANKS"][row] = [name, number(head / units.length - 1), "1", *limits, _TANK_DIAMETER, "0"]
        elif np.isnan(head):
            written["JUNCTIONS"][row] = [name, number(axis / units.length), number(demand / units.flow)]
        else:
            written["RESERVOIRS"][row] = [name, number(head / units.length)]
    for row, link in enumerate(model.links.itertuples(index=False)):
        section, words = _link(link, names, units, uses_c)
        written[section][row] = [names.links[row], names.nodes[link.start], names.nodes[link.end], *words]
        stands_open = link.kind in ("prv", "psv", "pbv", "fcv") and np.isnan(link.setting)
        if section != "PIPES" and (link.closed or stands_open):
            written["STATUS"][row] = [names.links[row], "CLOSED" if link.closed else "OPEN"]
    written["CURVES"] = {
        (name, point): [names.curves[name], number(flow / units.flow), number(head / units.length)]
        for name in model.links["curve"][model.is_kind("pump", "gpv")].dropna().unique()
        for point, (flow, head) in enumerate(model.curves[name].tolist())
    }
    options = {
        "UNITS": units.name,
        "HEADLOSS": "H-W" if uses_c else "D-W",
        "VISCOSITY": number(law.viscosity_m2s / EPANET_VISCOSITY),
    }
    return written | {"OPTIONS": {key: [key, value] for key, value in options.items()}}


def _link(link: Any, names: Names, units: Units, uses_c: bool) -> tuple[str, list[str]]:
    """The section of a link, and the words that follow its nodes."""
    bore, zeta = number(link.bore / units.bore), number(link.zeta)
    if link.kind in PIPES:
        roughness = link.roughness if uses_c else max(link.roughness, SMOOTHEST_MM) / units.roughness
        status = "CLOSED" if link.closed else "CV" if link.kind == "check_valve" else "OPEN"
        return "PIPES", [number(link.length / units.length), bore, number(roughness), zeta, status]
    if link.kind == "pump":
        on_curve = isinstance(link.curve, str)
        duty = ["HEAD", names.curves[link.curve]] if on_curve else ["POWER", number(link.power / units.power)]
        return "PUMPS", duty + (["SPEED", number(link.setting)] if link.setting != 1 else [])
    if link.kind == "placeholder":  # closed, so any valve stands for it
        return "VALVES", [bore, "TCV", "0", "0"]
    if link.kind == "gpv":
        return "VALVES", [bore, "GPV", names.curves[link.curve], zeta]
    if link.kind == "tcv":
        return "VALVES", [bore, "TCV", zeta, "0"]
    return "VALVES", [bore, link.kind.upper(), number(np.nan_to_num(link.setting) / units.setting(link.kind)), zeta]


def as_text(written: Sections) -> str:
    blocks = (
        "\n".join([f"[{name}]", *("\t".join(words) for words in lines.values())])
        for name, lines in written.items()
        if lines
    )
    return "\n\n".join([*blocks, "[END]\n"])
