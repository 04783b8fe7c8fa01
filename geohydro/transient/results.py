"""A transient analysis as result tables and as figures of the summary."""

import numpy as np
import pandas as pd

from geohydro.hydraulics import Floats, Ints
from geohydro.locale import Text
from geohydro.results import Figure
from geohydro.transient.analysis import Subnetwork, TransientAnalysis
from geohydro.transient.designed_network import DesignedNetwork
from geohydro.transient.envelope import worst_of_each

_STATIONS_OF_A_SEGMENT, _STATIONS_IN_ALL = 50, 20_000
_SAMPLES = 1000
"""A time series is cut into about this many intervals, and keeps the highest and the lowest head of each."""
_SHORT_STEPS = 3
"""A segment that a wave crosses in fewer steps is a short one."""
_FIGURES = {
    "events": (Text("Events simulated"), "", 0),
    "max_m": (Text("Highest pressure, simulated"), "m", 1),
    "min_m": (Text("Lowest pressure, simulated"), "m", 1),
    "step_s": (Text("Longest time step"), "s", 4),
    "adjustment_pct": (Text("Wave speeds adjusted, mean"), "%", 1),
    "max_adjustment_pct": (Text("Adjusted most, short pipes aside"), "%", 1),
    "short_pipes": (Text("Pipes shorter than three steps"), "", 0),
    "vessel_l": (Text("Smallest air vessel that would do"), "L", 0),
}


def result_tables(analysis: TransientAnalysis, design: DesignedNetwork) -> dict[str, pd.DataFrame]:
    """The tables of `fields.transient`, with some more columns that only the findings and the summary read."""
    spacing = design.segments["gh_length_m"].sum() / _STATIONS_IN_ALL
    makers = {
        "gh_segments": _segments,
        "gh_junctions": _junctions,
        "gh_transient_events": _events,
        "gh_transient_envelope": lambda part: _envelope(part, spacing),
        "gh_transient_series": _series,
        "gh_transient_vessels": _vessels,
    }
    tables = {name: _together([make(part) for part in analysis.parts]) for name, make in makers.items()}
    nodes = tables["gh_junctions"].groupby("id").agg({"gh_transient_max_m": "max", "gh_transient_min_m": "min"})
    return tables | {"gh_segments": tables["gh_segments"].set_index("id"), "gh_junctions": nodes}


def _together(frames: list[pd.DataFrame]) -> pd.DataFrame:
    return pd.concat([frame for frame in frames if len(frame)] or frames[:1], ignore_index=True)


def _segments(part: Subnetwork) -> pd.DataFrame:
    envelope, network, grid = part.envelope, part.setup.network, part.setup.grid
    segment, names = envelope.stations.segment, np.array([event.name for event in part.events], object)
    high, low = worst_of_each(segment, envelope.highest), worst_of_each(segment, -envelope.lowest)
    travel = pd.DataFrame(
        {"true": network.model.pipes["length"] / network.model.pipes["speed"], "used": grid.reaches * grid.step}
    )
    travel = travel.groupby(network.segment).sum().loc[segment[high]]
    return pd.DataFrame(
        {
            "id": part.setup.design.segments["id"].to_numpy()[segment[high]],
            "gh_transient_max_m": envelope.highest[high],
            "gh_transient_min_m": envelope.lowest[low],
            "gh_transient_max_event": names[envelope.highest_event[high]],
            "gh_transient_min_event": names[envelope.lowest_event[low]],
            "gh_wave_adjustment": (travel["true"] / travel["used"] - 1).to_numpy(),
            "short": (travel["true"] < _SHORT_STEPS * grid.step).to_numpy(),
        }
    )


def _axes(part: Subnetwork) -> Floats:
    """The level above which the design gives the pressure of each node; in a sewer, that of the main."""
    network, design = part.setup.network, part.setup.design
    if design.settings.system == "sewer":
        return network.model.nodes["level"]
    return design.nodes["gh_axis_m"].reindex(network.ids).to_numpy()


def _junctions(part: Subnetwork) -> pd.DataFrame:
    axis, floor = _axes(part), part.setup.physics.floor
    high, low = part.envelope.highest_head - axis, np.maximum(part.envelope.lowest_head - axis, floor)
    rows = pd.DataFrame({"id": part.setup.network.ids, "gh_transient_max_m": high, "gh_transient_min_m": low})
    return rows[rows["id"].isin(part.setup.design.nodes.index)]


def _events(part: Subnetwork) -> pd.DataFrame:
    pipes = part.setup.design.segments["pipe"].to_numpy()[part.setup.stations.segment]
    rows = []
    for number, result in part.results.items():
        event = part.events[number]
        about = {
            "event": event.name,
            "kind": "trip" if event.pumps else "closure",
            "node": part.setup.network.ids[event.node],
            "start": "alone" if event.alone else "design",
            "flow_lps": 1000 * event.flow,
            "closure_s": np.nan if event.pumps else event.closing.seconds,
            "shortcut_m": event.shortcut,
            "max_pipe": pipes[result["max_station"]],
            "min_pipe": pipes[result["min_station"]],
            "time_step_s": part.setup.grid.step,
            "governing": number in part.series,
        }
        rows.append(about | result)
    return pd.DataFrame(rows)


def _envelope(part: Subnetwork, spacing: float) -> pd.DataFrame:
    """At the points of the profile, and at the highest and lowest pressure of each short stretch between them."""
    envelope, stations, segments = part.envelope, part.setup.stations, part.setup.design.segments
    stretch = np.maximum(segments["gh_length_m"].to_numpy()[stations.segment] / _STATIONS_OF_A_SEGMENT, spacing)
    group = stations.segment * (_STATIONS_OF_A_SEGMENT + 1) + (stations.distance / stretch).astype(np.int64)
    keep = stations.on_profile.copy()
    keep[np.r_[worst_of_each(group, envelope.highest), worst_of_each(group, -envelope.lowest)]] = True
    rows = {
        "segment": segments["id"].to_numpy()[stations.segment],
        "distance_m": stations.distance.round(6),
        "axis_m": stations.axis,
        "steady_head_m": stations.steady,
        "max_head_m": stations.axis + envelope.highest,
        "min_head_m": stations.axis + envelope.lowest,
    }
    return pd.DataFrame(rows)[keep].drop_duplicates(["segment", "distance_m"])


def _series(part: Subnetwork) -> pd.DataFrame:
    frames, axis = [], _axes(part)
    for number, (nodes, run) in part.series.items():
        for column, node in enumerate(nodes):
            steps = _peak_steps(run.course[:, column, 0])
            head, flow, gas = run.course[steps, column].T
            rows = {
                "event": part.events[number].name,
                "node": part.setup.network.ids[node],
                "time_s": steps * part.setup.grid.step,
            }
            pressure = np.maximum(head - axis[node], part.setup.physics.floor)
            frames.append(
                pd.DataFrame(rows).assign(head_m=head, pressure_m=pressure, flow_lps=1000 * flow, gas_l=1000 * gas)
            )
    return _together(frames or [pd.DataFrame()])


def _peak_steps(heads: Floats) -> Ints:
    """The time steps that are enough to plot a series with all its peaks."""
    stretch = np.arange(len(heads)) // -(-len(heads) // _SAMPLES)
    return np.unique(np.r_[0, worst_of_each(stretch, heads), worst_of_each(stretch, -heads), len(heads) - 1])


def _vessels(part: Subnetwork) -> pd.DataFrame:
    network, rows = part.setup.network, {}
    for node, vessel in part.vessels.iterrows():
        litres = {
            "volume_l": vessel["volume"],
            "air_l": network.model.nodes["air"][node],
            "max_air_l": part.most_air[node],
        }
        rows[node] = {name: 1000 * value for name, value in litres.items()} | {"air_given": pd.notna(vessel["air"])}
    for sizing in part.sizings:
        found = {"sized_l": np.round(1000 * sizing.volume), "sized_max_pressure_m": sizing.highest}
        found |= {"tried_l" if np.isnan(sizing.volume) else "sized_air_l": np.round(1000 * sizing.air)}
        rows[sizing.node] = rows.get(sizing.node, {}) | found | {"sized_min_pressure_m": sizing.lowest}
    columns = "volume_l air_l max_air_l air_given sized_l sized_air_l tried_l sized_max_pressure_m sized_min_pressure_m"
    table = pd.DataFrame(list(rows.values()), columns=columns.split(), dtype=float)
    return table.assign(node=pd.Series([network.ids[node] for node in rows], dtype=object))


def mean_adjustment(segments: pd.DataFrame, design: DesignedNetwork) -> float:
    """By how many per cent the grid changed the wave speeds, on average over the length."""
    length = design.segments.set_index("id")["gh_length_m"][segments.index]
    return 100 * float(np.average(segments["gh_wave_adjustment"].abs(), weights=length))


def summary(tables: dict[str, pd.DataFrame], design: DesignedNetwork) -> list[Figure]:
    events, segments, vessels = tables["gh_transient_events"], tables["gh_segments"], tables["gh_transient_vessels"]
    values = {
        "events": len(events),
        "max_m": events["max_pressure_m"].max(),
        "min_m": events["min_pressure_m"].min(),
        "step_s": events["time_step_s"].max(),
        "adjustment_pct": mean_adjustment(segments, design),
        "max_adjustment_pct": 100 * segments["gh_wave_adjustment"][~segments["short"]].abs().max(),
        "short_pipes": segments["short"].sum(),
    }
    rows = [(key, value, None) for key, value in values.items() if pd.notna(value)]
    rows += [("vessel_l", row.sized_l, row.node) for row in vessels[vessels["sized_l"] > 0].itertuples()]
    return [Figure(f"transient_{key}", _FIGURES[key][0], value, *_FIGURES[key][1:], node) for key, value, node in rows]
