"""The sewer extensions of Agia (Municipality of Agia, 2022)."""

import pandas as pd
import pytest

from geohydro.hydraulics.friction import friction_factor
from geohydro.hydraulics.partfull import PartFullLaw
from tests.support import DATA, cli, node, pipe, read, sets, write_project

GRAVITY, STATIONS = (pd.read_csv(DATA / "sewer" / f"{name}.csv") for name in ("gravity", "small_stations"))
# 240 L a day, of which 0.8 reach the sewer, by 1.5 and by 3, are its 0.01 L/s a resident.
STUDY = {"system": "sewer", "sewer.friction": "colebrook", "sewer.resident_lpd": 240, "sewer.infiltration_fraction": 0}
SMOOTHER = (GRAVITY["district"] == "velika") & GRAVITY["branch"].isin(["align6", "align7"])


@pytest.fixture(scope="module")
def verified(tmp_path_factory):
    """Each printed row as a given pipe of its own, drawn either way, with the area that it drains."""
    nodes, pipes = [], []
    for number, row in enumerate(GRAVITY.itertuples()):
        top, end, low = (0, 10 * number), (40, 10 * number), 50 - 40 * row.slope
        nodes.append(node(f"A{number}", *top, ground_m=52, area_ha=row.area_ha))
        nodes.append(node(f"O{number}", *end, "outfall", ground_m=low + 2))
        given = {"dn_mm": row.dn_mm, "inner_mm": 1000 * row.inner_m, "invert_up_m": 50, "invert_down_m": low}
        pipes.append(pipe(f"P{number}", *(top, end)[:: 1 - 2 * (number % 2)], length_m=40, **given))
    path = write_project(tmp_path_factory.mktemp("agia") / "agia.gpkg", nodes, pipes)
    cli("design", path, *sets(STUDY))
    return GRAVITY.join(read(path, "pipes").filter(like="gh_"))


def test_flows_and_slopes(verified):
    assert verified["gh_slope"].tolist() == pytest.approx(verified["slope"].tolist())
    assert verified["gh_flow_lps"].tolist() == pytest.approx(verified["flow_lps"].tolist())


def test_fill_and_velocity_above_the_floor_of_its_table(verified):
    rows = verified[(verified["fill"] > 0.06) & ~SMOOTHER]
    assert len(rows) >= 90
    assert ((rows["gh_velocity_ms"] - rows["velocity_ms"]).abs() <= 0.01 + 0.03 * rows["velocity_ms"]).all()
    assert (rows["fill"] - rows["gh_fill"]).between(0, 0.02).all()


def test_printed_fills_of_006_and_less_are_the_floor_of_its_table(verified):
    rows = verified[(verified["fill"] <= 0.06) & ~SMOOTHER]
    assert (rows["gh_fill"] < rows["fill"]).all()
    assert rows["gh_fill"].min() < 0.025


def test_two_branches_of_velika_were_run_with_a_smoother_pipe(verified):
    rows = verified[SMOOTHER & (verified["fill"] > 0.06)]
    assert (rows["gh_velocity_ms"] < 0.8 * rows["velocity_ms"]).all()
    _, smooth = PartFullLaw("colebrook").uniform(
        *(rows.eval(name).to_numpy() for name in ("flow_lps / 1000", "inner_m", "slope")), 1e-5
    )
    assert smooth == pytest.approx(rows["velocity_ms"].to_numpy(), rel=0.08)


@pytest.mark.parametrize("row", list(STATIONS.itertuples()), ids=STATIONS["station"])
def test_small_stations_fitting_by_fitting(tmp_path, row):
    nodes = [
        node("S", 0, 0, "pump_station", ground_m=11.5, suction_m=10, demand_lps=row.flow_m3h / 3.6),
        node("O", 100, 0, "manhole", ground_m=15, invert_m=10 + row.static_lift_m),
    ]
    size = {"material": "PE", "dn_mm": 110, "inner_mm": row.inner_mm, "wall_mm": row.inner_mm / 17, "roughness_mm": 0.1}
    path = write_project(
        tmp_path / "station.gpkg",
        nodes,
        [pipe("M", (0, 0), (100, 0), kind="rising_main", length_m=row.length_m, **size)],
    )
    # Its wave speed is 1425/√(1 + 17 × 2200/1400), and the losses that it prints for its stations are 16.1 V²/2g.
    water = 1425**2 / 1e6
    study = {"hydraulics.viscosity_m2s": 1.31e-6, "hydraulics.friction": "chen", "surge.method": "michaud"}
    study |= {"surge.bulk_modulus_gpa": water, "surge.restraint": 2.2 / water, "station.stop_s": 2}
    study |= {"station.local_losses": "fittings", "station.zeta": 16.1, "station.min_loss_m": 0}
    cli("design", path, *sets(STUDY | study | {"station.starts_per_hour": row.starts_per_h}))
    ours, duty = read(path, "gh_stations").iloc[0], read(path, "gh_duty_points").iloc[0]
    assert duty.friction_factor == pytest.approx(row.chen_f, abs=1e-4)
    assert friction_factor(duty.reynolds, 0.1 / row.inner_mm) == pytest.approx(row.colebrook_f, abs=1e-4)
    assert (ours.friction_m + ours.local_m, ours.station_loss_m, ours.pump_head_m) == pytest.approx(
        (row.main_loss_m, row.station_loss_m, row.pump_head_m), abs=0.002
    )
    assert (
        ours.well_volume_m3,
        ours.stop_depth_m,
        ours.wave_speed_ms,
        ours.surge_m,
        ours.surge_max_m,
    ) == pytest.approx(
        (row.well_volume_m3, row.stop_level_m, row.wave_speed_ms, row.surge_2s_m, row.max_pressure_m), abs=0.011
    )
    cli("design", path, "--set", "station.stop_s=0")
    assert read(path, "nodes")["gh_surge_m"][0] == pytest.approx(row.joukowsky_m, abs=0.011)
