"""A designed sewer network as an input file of SWMM 5, loaded so that every link carries its design flow."""

from collections import defaultdict
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd
import shapely

from geohydro import __version__
from geohydro.exchange.code_page import UTF8, encoded
from geohydro.exchange.swmm.cross_sections import add_cross_section
from geohydro.exchange.swmm.network import Sewerage, read_sewerage
from geohydro.exchange.swmm.text import InputFile, Names
from geohydro.hydraulics.outlets import ORIFICE_COEFFICIENT, WEIR_COEFFICIENT
from geohydro.project.file import StoredDesign, atomic_write

_START = datetime(2000, 1, 1)
_DROWNED_M = 0.01


def write_swmm(design: StoredDesign, path: Path, encoding: str = UTF8) -> list[str]:
    """Write the design, loaded with its design flows, and give the warnings about the file."""
    sewerage = read_sewerage(design)
    text = _Model(sewerage, encoding).file.text(f"Sewers at their design flows, from geohydro {__version__}")
    content, warnings = encoded(text, [*sewerage.nodes.index, *sewerage.sewers["id"], *sewerage.mains["id"]], encoding)
    with atomic_write(path) as draft:
        draft.write_bytes(content)
    return [*sewerage.warnings, *warnings]


class _Model:
    """The nodes and links of the file.

    One of our nodes may be several of SWMM's: a lift station is its wet well and the manhole that it lifts into, a head
    manhole is one for each sewer that leaves it, and an outfall is one for each link that arrives.
    """

    def __init__(self, sewerage: Sewerage, encoding: str) -> None:
        self.file = InputFile()
        self._places, sewers, stations = sewerage.nodes, sewerage.sewers, sewerage.stations
        self._node_names = Names(self._places.index, encoding)
        self._link_names = Names([*sewers["id"], *sewerage.mains["id"]], encoding)
        self._written: set[str] = set()
        self._inverts: dict[str, float] = {}
        self._inflow: dict[str, float] = defaultdict(float)
        """What leaves a node less what arrives. Peaks do not add up, so at a junction it may be negative."""

        self._lowest_arriving = sewers.groupby("to_node")["gh_invert_down_m"].min()
        overflows = sewers[sewers["overflows"]].groupby("from_node")["sill_m"].min()
        self._wells = {row.station: self._well(row, overflows.get(row.station)) for row in stations.itertuples()}
        starts = self._manholes(sewers)
        self._manhole_at = dict(
            zip(sewers["from_node"][~sewers["overflows"]], starts[~sewers["overflows"]], strict=True)
        )
        for sewer, start in zip(sewers.itertuples(), starts, strict=True):
            self._sewer(sewer, start)
        for station in stations.itertuples():
            self._pump(station, sewerage.mains[sewerage.mains["gh_station"] == station.station])
            spilled = sewers["gh_flow_lps"][sewers["overflows"] & (sewers["from_node"] == station.station)].sum()
            not_lifted = max(station.inflow_lps - station.flow_lps - spilled, 0)  # it must still arrive
            self._inflow[self._wells[station.station]] += not_lifted
        for node in (*self._wells.values(), *dict.fromkeys(starts[~sewers["overflows"]])):
            if abs(self._inflow[node]) > 1e-9:
                self.file.add("INFLOWS", node, "FLOW", '""', "FLOW", 1, 1, round(self._inflow[node], 9))
        self.file.sections["OPTIONS"] = _options(sewerage)
        self.file.sections["REPORT"] = ["NODES ALL", "LINKS ALL"]

    def _node(self, section: str, id: str, invert: float, *words: Any) -> str:
        """Write a node. One that is written again, as SWMM needs it twice, gets another name."""
        name = self._node_names.fresh(id) if id in self._written else self._node_names.of[id]
        self._written.add(id)
        self._inverts[name] = round(invert, 4)
        if name != id:
            self.file.comment(section, id)
        self.file.add(section, name, *(word if isinstance(word, str) else round(word, 4) for word in (invert, *words)))
        point = self._places["geometry"][id]
        self.file.add("COORDINATES", name, point.x, point.y)
        return name

    def _link(self, section: str, name: str, ends: tuple[str, str], flow_lps: float, lines: Any, *words: Any) -> None:
        self.file.add(section, name, *ends, *words)
        self._inflow[ends[0]] += flow_lps
        self._inflow[ends[1]] -= flow_lps
        for x, y in shapely.get_coordinates(lines)[1:-1].tolist():
            self.file.add("VERTICES", name, x, y)

    def _well(self, station: Any, overflow_m: float | None) -> str:
        id = station.station
        floor = min(
            station.floor_m, self._lowest_arriving.get(id, np.inf), np.inf if overflow_m is None else overflow_m
        )
        height = max(self._places["gh_ground_m"][id], station.start_level_m) - floor
        return self._node(
            "STORAGE", id, floor, height, station.start_level_m - floor, "FUNCTIONAL", 0, 0, station.well_area_m2, 0, 0
        )

    def _manholes(self, sewers: pd.DataFrame) -> pd.Series:
        """The node that each sewer leaves. Its invert is that of the lowest link that it really has."""
        starts = sewers["from_node"].map(self._wells).where(sewers["overflows"]).astype(object)
        from_manholes = sewers[~sewers["overflows"]]
        alone = from_manholes["id"].where(from_manholes["gh_split_share"].isna(), "")
        for (id, _), leaving in from_manholes.groupby(["from_node", alone], sort=False):
            arriving = np.inf if id in self._wells else self._lowest_arriving.get(id, np.inf)
            invert = min(leaving["sill_m"].min(), arriving)
            depth = max(self._places["gh_ground_m"][id] - invert, 0)
            # Given no depth to start from, SWMM would take one from the offsets, and so add water at each drop.
            water = max(min(self._first_level(leaving.loc[leaving["sill_m"].idxmin()]) - invert, depth), 0.001)
            starts[leaving.index] = self._node("JUNCTIONS", id, invert, depth, water, 0, 0)
        return starts

    def _first_level(self, outlet: pd.Series) -> float:
        """The level of the water in a manhole when the run starts, from its lowest outlet."""
        flowing = outlet["sill_m"] + (outlet["gh_fill"] * outlet["gh_height_mm"] / 1000 if outlet["gh_fill"] < 1 else 0)
        if outlet["from_node"] in self._wells:
            return flowing
        standing = self._places["standing_m"][outlet["from_node"]]
        return standing if standing < outlet["sill_m"] else max(flowing, standing)  # the former drains backward

    def _arrival(self, id: str, level: float, station: str | None = None) -> str:
        """The node that takes what arrives at `id` at a level."""
        if id in self._wells and id != station:
            return self._wells[id]
        if id in self._manhole_at:
            return self._manhole_at[id]
        water = self._places["head_m"][id]
        return self._node("OUTFALLS", id, level, *(["FIXED", water] if water > level else ["FREE"]))

    def _sewer(self, sewer: Any, start: str) -> None:
        name, end = self._link_names.of[sewer.id], self._arrival(sewer.to_node, sewer.gh_invert_down_m)
        link = name, (start, end), sewer.gh_flow_lps, sewer.geometry
        sill = round(sewer.sill_m - self._inverts[start], 4)
        if sewer.gh_kind == "weir":
            self._link("WEIRS", *link, "TRANSVERSE", sill, WEIR_COEFFICIENT)
        elif sewer.gh_kind == "orifice":
            self._link("ORIFICES", *link, "SIDE", sill, ORIFICE_COEFFICIENT)
        else:
            drop = round(sewer.gh_invert_down_m - self._inverts[end], 4)
            pipe = round(sewer.gh_length_m, 3), round(sewer.gh_manning_n, 6)
            # SWMM fills a conduit that starts with a flow to its normal depth, whatever stands in its manholes.
            standing = self._places["standing_m"][[sewer.from_node, sewer.to_node]]
            is_drowned = (standing - [sewer.sill_m, sewer.gh_invert_down_m] > _DROWNED_M).any()
            self._link("CONDUITS", *link, *pipe, sill, drop, 0 if is_drowned else round(sewer.gh_flow_lps, 6), 0)
        if sewer.zeta > 0:
            self.file.add("LOSSES", name, 0, 0, round(sewer.zeta, 4))
        add_cross_section(self.file, name, sewer)

    def _pump(self, station: Any, main: pd.DataFrame) -> None:
        """One link for the pump and its rising main. Its flow grows from 0 at the stop level to its duty at the start.

        A pump whose duty is just its inflow has no known capacity, so its curve goes on rising. SWMM's own ideal pump
        would not serve: it ignores a negative inflow, and may neither follow another nor stand beside an overflow.
        """
        well = self._wells[station.station]
        ends = well, self._arrival(station.delivers_to, station.delivery_m, station.station)
        name = self._link_names.of[main["id"].iloc[0]] if len(main) else self._link_names.fresh(station.station)
        curve, stop = f"pump_{len(self.file.sections['PUMPS']) + 1}", station.suction_m - self._inverts[well]
        for step in range(3 if np.isclose(station.flow_lps, station.inflow_lps) else 2):
            depth = round(stop + step * (station.start_level_m - station.suction_m), 4)
            self.file.add("CURVES", curve, *["PUMP4"] * (step == 0), depth, round(step * station.flow_lps, 9))
        self._link("PUMPS", name, ends, station.flow_lps, _in_order(main, station.station), curve, "ON")


def _in_order(main: pd.DataFrame, node: str) -> list[Any]:
    """The lines of a main, from its station on."""
    after, lines = {row.from_node: row for row in main.itertuples()}, []
    while node in after:
        row = after.pop(node)
        lines.append(row.geometry)
        node = row.to_node
    return lines


def _hours(sewerage: Sewerage) -> float:
    """The length of the run, from 6 to 72 hours: enough for a steady flow whose balance owes little to the start.

    That is five times the longest journey, and the time in which twenty times the content of the pipes flows through.
    """
    sewers, journeys = sewerage.sewers, nx.MultiDiGraph()
    seconds = sewers["gh_length_m"] / sewers["gh_velocity_ms"].fillna(0).clip(lower=0.1)
    journeys.add_weighted_edges_from(zip(sewers["from_node"], sewers["to_node"], seconds, strict=True))
    pumped = sewerage.stations[sewerage.stations["station"] != sewerage.stations["delivers_to"]]
    journeys.add_edges_from(zip(pumped["station"], pumped["delivers_to"], strict=True))
    content_l = (
        sewers["gh_fill"] * sewers["gh_height_mm"] * sewers["gh_width_mm"] * sewers["gh_length_m"]
    ).sum() / 1000
    turnover = content_l / max(sewers["gh_flow_lps"].to_numpy().max(initial=0), 0.001)
    return float(np.clip(np.ceil(max(5 * nx.dag_longest_path_length(journeys), 20 * turnover) / 3600), 6, 72))


def _options(sewerage: Sewerage) -> list[str]:
    """The kinematic wave is the uniform flow of the design, and serves where water can neither back up nor divide.

    The steps of the dynamic wave are written either way, so that a user need change only `FLOW_ROUTING`.
    """
    sewers = sewerage.sewers
    is_plain = (sewers["gh_kind"] == "gravity") & (sewers["gh_fill"] < 1) & (sewers["gh_slope"] > 0)
    is_plain &= sewers["gh_split_share"].isna() & ~sewers["overflows"]
    is_plain &= ~(sewers["to_node"].map(sewerage.nodes["head_m"]) > sewers["gh_invert_down_m"])
    end = _START + timedelta(hours=_hours(sewerage))
    return [
        "FLOW_UNITS LPS",
        f"FLOW_ROUTING {'KINWAVE' if is_plain.all() else 'DYNWAVE'}",
        "LINK_OFFSETS DEPTH",
        f"START_DATE {_START:%m/%d/%Y}",
        "START_TIME 00:00:00",
        f"END_DATE {end:%m/%d/%Y}",
        f"END_TIME {end:%H:%M:%S}",
        "REPORT_STEP 00:15:00",
        "ROUTING_STEP 2",
        "VARIABLE_STEP 0.75",
        "LENGTHENING_STEP 2",
        "MAX_TRIALS 20",
    ]
