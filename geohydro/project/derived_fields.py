"""What other programs store in another form than ours, and how our fields are worked out from it.

A valve's `setting` is a pressure, a flow or a loss, as its kind says. A tank has depths of water where we have levels,
and a sewer has depths where we have inverts. A mapping can name a column for each of these *source fields*, as it does
for a field of ours. No project stores them, and a column is never read as one merely because it has its name.
"""

import re
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from geohydro.fields import Field, System
from geohydro.fields.declare import boolean, real, text
from geohydro.fields.supply import VALVE_KINDS
from geohydro.hydraulics.manning import roughness_of
from geohydro.locale import tr
from geohydro.project.tabular.values import as_text

TANK_LEVELS = ("initial_level_m", "min_level_m", "max_level_m")
PIPE_DEPTHS = {"depth_up_m": ("from_node", "invert_up_m"), "depth_down_m": ("to_node", "invert_down_m")}
ON_NODES = {
    "status": "device_status",
    "set_flow_lps": "valve_flow_lps",
    "loss_coefficient": "valve_loss_coefficient",
    "power_kw": "water_power_kw",
    "speed": "relative_speed",
    "dn_mm": "valve_bore_mm",
}
"""For each field of a valve or pump that is drawn as a line, the matching field of one that is drawn as a node."""

_TANK = (
    real("initial_level_m", "Initial depth of water", "m", at_least=0),
    real("min_level_m", "Least depth of water", "m", at_least=0),
    real("max_level_m", "Greatest depth of water", "m", at_least=0),
)
_DEVICE = (
    text("setting", "Setting"),
    text("pressure_setting", "Pressure setting"),
    text("flow_setting", "Flow setting"),
    text("throttle_setting", "Throttle setting"),
    boolean("fixed_open", "Fixed open"),
    boolean("closed", "Closed"),
    text("pump_type", "Defined by"),
    text("pump_properties", "Properties of the pump"),
    real("pump_head_m", "Head added", "m", above=0),
    real("pump_flow_lps", "Duty flow", "L/s", above=0),
)
_SOURCE_FIELDS: dict[tuple[str, System], tuple[Field, ...]] = {
    ("nodes", "irrigation"): _TANK,
    ("nodes", "supply"): (*_TANK, *_DEVICE, text("outlet_node", "Node that it feeds")),
    ("pipes", "supply"): (
        *_DEVICE,
        text("valve_kind", "Kind of valve", choices=VALVE_KINDS),
        boolean("check_valve", "Check valve"),
        real("manning_n", "Manning's n", at_least=0.005, at_most=0.1),
    ),
    ("nodes", "sewer"): (real("depth_m", "Depth", "m", above=0),),
    ("pipes", "sewer"): (
        real("depth_up_m", "Depth, up", "m", above=0),
        real("depth_down_m", "Depth, down", "m", above=0),
    ),
}
_PRESSURE_VALVES = dict.fromkeys(("prv", "psv", "pbv"), "set_pressure_m")
_SETTINGS = {
    "pressure_setting": _PRESSURE_VALVES,
    "flow_setting": {"fcv": "set_flow_lps"},
    "throttle_setting": {"tcv": "loss_coefficient"},
    "setting": _PRESSURE_VALVES | {"fcv": "set_flow_lps", "tcv": "loss_coefficient", "gpv": "curve", "pump": "speed"},
}
"""For each source field that holds settings, the field that it gives to each kind of device."""
_PROPERTIES = {"HEAD": "curve", "POWER": "power_kw", "SPEED": "speed"}
"""The keywords of a pump's line in an EPANET file."""
_AS_LINES = {"valve": "tcv", "booster": "pump"}
"""A valve that only shuts is, as a line, a throttled valve with no more than its own loss."""
_USUAL_BORE_MM = 300.0

Reread = Callable[[str, pd.Series, str], pd.Series]
"""Takes a source field, some of its cells and a field of ours; gives the cells as values of that field."""
Unused = Callable[[str, Any, str], None]
"""Takes a source field, the rows whose value of it was not used, and the reason as a translated clause."""


def source_fields(role: str, system: System) -> tuple[Field, ...]:
    return _SOURCE_FIELDS.get((role, system), ())


@cache
def kind_words(role: str, system: System) -> dict[str, dict[str, str]]:
    """The kinds of line that a node may be given, or the reverse, with the values of our fields that each stands for.

    They are needed because a mapping has one list of kinds for both nodes and lines.
    """
    if system == "sewer":
        return {"pump": {"kind": "virtual" if role == "pipes" else "pump_station"}}
    if system == "irrigation":
        return {}
    if role == "pipes":
        return {word: {"kind": kind} for word, kind in _AS_LINES.items()}
    return {kind: {"kind": "valve", "valve_kind": kind} for kind in VALVE_KINDS}


def derive(rows: pd.DataFrame, role: str, system: System, reread: Reread, unused: Unused) -> None:
    """Fill our fields from the source fields of the same rows. A field that has a value of its own keeps it."""
    if role == "nodes" and system == "sewer":
        rows["invert_m"] = rows["invert_m"].fillna((rows["ground_m"] - rows["depth_m"]).round(6))
        rows["ground_m"] = rows["ground_m"].fillna((rows["invert_m"] + rows["depth_m"]).round(6))
        unused("depth_m", rows["depth_m"].notna() & rows["invert_m"].isna(), tr("they have no ground level"))
    elif role == "nodes":
        _tank_levels(rows, unused)
    if system == "supply" and role != "areas":
        devices = _Devices(rows, role == "nodes", reread, unused)
        devices.take_settings()
        devices.take_pumps()
        devices.close_stopped_pumps()
    if (role, system) == ("pipes", "supply") and rows["manning_n"].notna().any():
        bore = rows["inner_mm"].fillna(rows["dn_mm"]).fillna(_USUAL_BORE_MM).to_numpy()
        equivalent = pd.Series(roughness_of(rows["manning_n"].to_numpy(), bore)).round(5)
        rows["roughness_mm"] = rows["roughness_mm"].fillna(equivalent)


def _tank_levels(rows: pd.DataFrame, unused: Unused) -> None:
    """As EPANET has it, a tank's depths of water are measured from its elevation, and it starts at the initial one."""
    bottom = rows["ground_m"].fillna(rows["axis_m"]).where(rows["kind"] == "source")
    initial, least, greatest = ((bottom + rows[name]).round(6) for name in TANK_LEVELS)
    rows["head_m"] = rows["head_m"].fillna(initial.mask(initial < least)).fillna(least)
    rows["static_head_m"] = rows["static_head_m"].fillna(greatest)
    for name in TANK_LEVELS:
        unused(name, (rows[name] > 0) & bottom.isna(), tr("they are no sources, or have no elevation"))


class _Devices:
    """The valves and pumps among some rows of nodes or of lines. Fields go by the names that they have on lines."""

    def __init__(self, rows: pd.DataFrame, on_nodes: bool, reread: Reread, unused: Unused) -> None:
        self._rows, self._on_nodes, self._reread, self._unused = rows, on_nodes, reread, unused
        typed = rows["valve_kind"].notna()
        if on_nodes:
            self._put("kind", typed & rows["kind"].isna(), "valve")
            self._kinds = rows["valve_kind"].where(typed, rows["kind"].mask(rows["kind"] == "booster", "pump"))
        else:
            self._put("kind", typed & (rows["kind"] != "pump"), rows["valve_kind"])
            self._put("kind", rows["check_valve"].eq(True) & rows["kind"].fillna("pipe").eq("pipe"), "check_valve")
            self._kinds = rows["kind"]
        self._put("status", rows["closed"].eq(True), "closed")

    def _name(self, field: str) -> str:
        return ON_NODES.get(field, field) if self._on_nodes else field

    def _put(self, field: str, where: pd.Series, values: Any) -> None:
        if where.any():
            self._rows.loc[where, self._name(field)] = values

    def _take(self, source: str, cells: pd.Series, field: str) -> None:
        """A throttled valve's setting takes the place of its minor loss, as in EPANET; any other fills a gap."""
        if len(cells):
            values = self._reread(source, cells, self._name(field)).reindex(self._rows.index)
            is_free = self._rows[self._name(field)].isna() | (field == "loss_coefficient")
            self._put(field, values.notna() & is_free, values)

    def take_settings(self) -> None:
        rows = self._rows
        for source, targets in _SETTINGS.items():
            if not len(cells := rows[source].dropna()):
                continue
            words, kinds = cells.str.casefold(), self._kinds[cells.index]
            self._put("status", words.reindex(rows.index).eq("closed"), "closed")
            is_setting = ~words.isin(["open", "closed", "active"]) & ~(rows["fixed_open"].eq(True)[cells.index])
            for kind, field in targets.items():
                self._take(source, cells[is_setting & (kinds == kind)], field)
            if source == "setting":
                idle = is_setting & ~kinds.isin(list(targets)) & words.str.contains("[1-9]")
                self._unused(source, idle.reindex(rows.index, fill_value=False), tr("they are no control valves"))
        for field in ("set_pressure_m", "set_flow_lps"):
            self._put(field, rows["fixed_open"].eq(True), np.nan)

    def take_pumps(self) -> None:
        """A curve wins over a head, and a head over a power, unless `pump_type` chooses."""
        rows, is_pump = self._rows, self._kinds == "pump"
        if not is_pump.any():
            return
        if len(lines := rows["pump_properties"][is_pump].dropna().astype(str)):
            for keyword, field in _PROPERTIES.items():
                found = lines.str.extract(rf"\b{keyword}\s+(\S+)", flags=re.I)[0]
                self._take("pump_properties", found.dropna(), field)
            rest = lines.str.replace(rf"\b(?:{'|'.join(_PROPERTIES)})\s+\S+", "", flags=re.I, regex=True).str.strip()
            reason = tr("they hold more than {keywords}, and the rest is not modelled", keywords=", ".join(_PROPERTIES))
            self._unused("pump_properties", rest.ne("").reindex(rows.index, fill_value=False), reason)
        defined_by = rows["pump_type"].map(lambda cell: as_text(cell).casefold())
        self._put("curve", is_pump & defined_by.eq("power"), None)
        self._put("power_kw", is_pump & defined_by.eq("head"), np.nan)

        head, flow = rows["pump_head_m"], rows["pump_flow_lps"]
        by_head = is_pump & head.notna() & rows["curve"].isna() & defined_by.ne("power")
        adds_fixed_head = by_head & flow.isna() & (rows["kind"] == "booster")
        self._put("head_m", adds_fixed_head, head)
        points = pd.Series([_duty_point_name(*point) for point in zip(flow, head, strict=True)], dtype=object)
        self._put("curve", by_head & ~adds_fixed_head, points)
        self._put("power_kw", by_head, np.nan)
        self._unused("pump_flow_lps", is_pump & flow.notna() & ~by_head, tr("they have a curve, or no head"))

    def close_stopped_pumps(self) -> None:
        """As in EPANET, a pump with a speed of 0 is off."""
        is_zero = self._rows[self._name("speed")] == 0
        stopped = is_zero & (self._kinds == "pump")
        self._put("status", stopped, "closed")
        self._put("speed", is_zero, np.nan)
        self._unused(self._name("speed"), stopped, tr("their speed is 0, so they are taken as closed"))


DUTY = "duty point"
"""Begins the name of a curve that is a pump's own flow and head, in L/s and m. An import makes a curve of it."""


def _duty_point_name(flow_lps: float, head_m: float) -> str:
    return f"{DUTY} ({'any' if np.isnan(flow_lps) else flow_lps}, {head_m})"


def with_inverts(pipes: pd.DataFrame, nodes: pd.DataFrame, unused: Unused) -> pd.DataFrame:
    """Sewers with the inverts that their depths give, below the ground of the nodes that they name as their ends."""
    ground = dict(nodes[["id", "ground_m"]].dropna().to_numpy().tolist())
    for depth, (end, invert) in PIPE_DEPTHS.items():
        if depth in pipes and pipes[depth].notna().any():
            level = (pipes[end].map(ground).astype(float) - pipes[depth]).round(6)
            unused(
                depth, pipes[depth].notna() & pipes[invert].isna() & level.isna(), tr("they name no node with a level")
            )
            unused(depth, (level - pipes[invert]).abs() > 0.05, tr("it disagrees with their invert, which was taken"))
            pipes = pipes.assign(**{invert: pipes[invert].fillna(level)})
    return pipes
