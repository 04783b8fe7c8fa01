"""A study as the tables and figures that a project stores."""

import numpy as np
import pandas as pd

from geohydro.hydraulics import Floats, Ints
from geohydro.locale import Text
from geohydro.results import Figure
from geohydro.transient.analysis import Part, TransientAnalysis
from geohydro.transient.envelope import worst_of_each
from geohydro.transient.stored import Stored

_STATIONS_OF_A_SEGMENT, _STATIONS_IN_ALL = 50, 20_000
_SAMPLES = 1000
"""About as many stretches of a course are kept, each by its highest and its lowest head."""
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


def tables(study: TransientAnalysis, stored: Stored) -> dict[str, pd.DataFrame]:
    """With some columns that serve the findings alone."""
    spacing = stored.segments["gh_length_m"].sum() / _STATIONS_IN_ALL
    makers = {
        "gh_segments": _segments,
        "gh_junctions": _junctions,
        "gh_transient_events": _events,
        "gh_transient_envelope": lambda part: _envelope(part, spacing),
        "gh_transient_series": _series,
        "gh_transient_vessels": _vessels,
    }
    made = {name: _together([make(part) for part in study.parts]) for name, make in makers.items()}
    nodes = made["gh_junctions"].groupby("id").agg({"gh_transient_max_m": "max", "gh_transient_min_m": "min"})
    return made | {"gh_segments": made["gh_segments"].set_index("id"), "gh_junctions": nodes}


def _together(frames: list[pd.DataFrame]) -> pd.DataFrame:
    return pd.concat([frame for frame in frames if len(frame)] or frames[:1], ignore_index=True)


def _segments(part: Part) -> pd.DataFrame:
    envelope, net, grid = part.envelope, part.bench.net, part.bench.grid
    segment, names = envelope.stations.segment, np.array([event.name for event in part.events], object)
    high, low = worst_of_each(segment, envelope.highest), worst_of_each(segment, -envelope.lowest)
    travel = pd.DataFrame(
        {"true": net.model.pipes["length"] / net.model.pipes["speed"], "used": grid.reaches * grid.step}
    )
    travel = travel.groupby(net.segment).sum().loc[segment[high]]
    return pd.DataFrame(
        {
            "id": part.bench.stored.segments["id"].to_numpy()[segment[high]],
            "gh_transient_max_m": envelope.highest[high],
            "gh_transient_min_m": envelope.lowest[low],
            "gh_transient_max_event": names[envelope.highest_event[high]],
            "gh_transient_min_event": names[envelope.lowest_event[low]],
            "gh_wave_adjustment": (travel["true"] / travel["used"] - 1).to_numpy(),
            "short": (travel["true"] < _SHORT_STEPS * grid.step).to_numpy(),
        }
    )


def _axes(part: Part) -> Floats:
    """The level above which the design gives the pressure of each node; in a sewer, that of the main."""
    net, stored = part.bench.net, part.bench.stored
    if stored.settings.system == "sewer":
        return net.model.nodes["level"]
    return stored.nodes["gh_axis_m"].reindex(net.ids).to_numpy()


def _junctions(part: Part) -> pd.DataFrame:
    axis, floor = _axes(part), part.bench.physics.floor
    high, low = part.envelope.highest_head - axis, np.maximum(part.envelope.lowest_head - axis, floor)
    rows = pd.DataFrame({"id": part.bench.net.ids, "gh_transient_max_m": high, "gh_transient_min_m": low})
    return rows[rows["id"].isin(part.bench.stored.nodes.index)]


def _events(part: Part) -> pd.DataFrame:
    pipes = part.bench.stored.segments["pipe"].to_numpy()[part.bench.stations.segment]
    rows = []
    for number, result in part.results.items():
        event = part.events[number]
        about = {
            "event": event.name,
            "kind": "trip" if event.pumps else "closure",
            "node": part.bench.net.ids[event.node],
            "start": "alone" if event.alone else "design",
            "flow_lps": 1000 * event.flow,
            "closure_s": np.nan if event.pumps else event.closing.seconds,
            "shortcut_m": event.shortcut,
            "max_pipe": pipes[result["max_station"]],
            "min_pipe": pipes[result["min_station"]],
            "time_step_s": part.bench.grid.step,
            "governing": number in part.courses,
        }
        rows.append(about | result)
    return pd.DataFrame(rows)


def _envelope(part: Part, spacing: float) -> pd.DataFrame:
    """At the points of the profile, and at the highest and lowest pressure of each short stretch between them."""
    envelope, stations, segments = part.envelope, part.bench.stations, part.bench.stored.segments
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


def _series(part: Part) -> pd.DataFrame:
    frames, axis = [], _axes(part)
    for number, (nodes, run) in part.courses.items():
        for column, node in enumerate(nodes):
            steps = _telling(run.course[:, column, 0])
            head, flow, gas = run.course[steps, column].T
            rows = {
                "event": part.events[number].name,
                "node": part.bench.net.ids[node],
                "time_s": steps * part.bench.grid.step,
            }
            pressure = np.maximum(head - axis[node], part.bench.physics.floor)
            frames.append(
                pd.DataFrame(rows).assign(head_m=head, pressure_m=pressure, flow_lps=1000 * flow, gas_l=1000 * gas)
            )
    return _together(frames or [pd.DataFrame()])


def _telling(heads: Floats) -> Ints:
    """The steps that draw a course with all its peaks."""
    stretch = np.arange(len(heads)) // -(-len(heads) // _SAMPLES)
    return np.unique(np.r_[0, worst_of_each(stretch, heads), worst_of_each(stretch, -heads), len(heads) - 1])


def _vessels(part: Part) -> pd.DataFrame:
    net, rows = part.bench.net, {}
    for node, vessel in part.vessels.iterrows():
        litres = {"volume_l": vessel["volume"], "air_l": net.model.nodes["air"][node], "max_air_l": part.most_air[node]}
        rows[node] = {name: 1000 * value for name, value in litres.items()} | {"air_given": pd.notna(vessel["air"])}
    for sizing in part.sizings:
        found = {"sized_l": np.round(1000 * sizing.volume), "sized_max_pressure_m": sizing.highest}
        found |= {"tried_l" if np.isnan(sizing.volume) else "sized_air_l": np.round(1000 * sizing.air)}
        rows[sizing.node] = rows.get(sizing.node, {}) | found | {"sized_min_pressure_m": sizing.lowest}
    columns = "volume_l air_l max_air_l air_given sized_l sized_air_l tried_l sized_max_pressure_m sized_min_pressure_m"
    table = pd.DataFrame(list(rows.values()), columns=columns.split(), dtype=float)
    return table.assign(node=pd.Series([net.ids[node] for node in rows], dtype=object))


def mean_adjustment(segments: pd.DataFrame, stored: Stored) -> float:
    """In per cent, weighted by length."""
    length = stored.segments.set_index("id")["gh_length_m"][segments.index]
    return 100 * float(np.average(segments["gh_wave_adjustment"].abs(), weights=length))


def summary(made: dict[str, pd.DataFrame], stored: Stored) -> list[Figure]:
    events, segments, vessels = made["gh_transient_events"], made["gh_segments"], made["gh_transient_vessels"]
    values = {
        "events": len(events),
        "max_m": events["max_pressure_m"].max(),
        "min_m": events["min_pressure_m"].min(),
        "step_s": events["time_step_s"].max(),
        "adjustment_pct": mean_adjustment(segments, stored),
        "max_adjustment_pct": 100 * segments["gh_wave_adjustment"][~segments["short"]].abs().max(),
        "short_pipes": segments["short"].sum(),
    }
    rows = [(key, value, None) for key, value in values.items() if pd.notna(value)]
    rows += [("vessel_l", row.sized_l, row.node) for row in vessels[vessels["sized_l"] > 0].itertuples()]
    return [Figure(f"transient_{key}", _FIGURES[key][0], value, *_FIGURES[key][1:], node) for key, value, node in rows]
