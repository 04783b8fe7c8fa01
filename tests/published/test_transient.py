"""The method of characteristics against Bentley HAMMER, a laboratory rig, and the vessels of Chalkida."""

import numpy as np
import pandas as pd
import pytest
from pyogrio import read_dataframe

from geohydro.project import geopackage as gpkg
from tests.support import DATA, cli, node, pipe, public_data, read, sets, write_project

HAMMER = {"3": (761.8, 738.3), "2": (759.3, 740.6)}
"""The extreme heads of Tnet0, at the valve and at node 2, as the TSNet project gives them."""


def tnet0_extremes(path):
    cli("transient", path, "--set", "transient.wave_speed_ms=1200")
    nodes = read(path, "gh_junctions", "id").loc[list(HAMMER)]
    return nodes[["gh_transient_max_m", "gh_transient_min_m"]].add(nodes["gh_axis_m"], axis=0).to_numpy()


@pytest.mark.parametrize("system", ["irrigation", "supply"])
def test_tnet0_drawn_as_layers(tmp_path, system):
    nodes = [node("1", 0, 0, "source", head_m=750), node("2", 1200, 0), node("3", 3600, 0, demand_lps=50, closure_s=2)]
    pipes = [pipe("1", (0, 0), (1200, 0), inner_mm=600), pipe("2", (1200, 0), (3600, 0), inner_mm=1200)]
    level, smooth = [one | {"ground_m": 0} for one in nodes], [one | {"roughness_mm": 0.02} for one in pipes]
    path = write_project(tmp_path / "tnet0.gpkg", level, smooth)
    cli("design", path, *sets({"system": system, "hydraulics.local_loss_fraction": 0, "surge.protect": "false"}))
    assert tnet0_extremes(path) == pytest.approx(np.array(list(HAMMER.values())), abs=0.5)


@pytest.mark.parametrize(("at", "cut"), [("3", None), ("4", 50)])
@pytest.mark.slow
def test_tnet0_imported(tmp_path, at, cut):
    path = tmp_path / "tnet0.gpkg"
    cli("import", public_data("hammer/Tnet0.inp"), "-o", path)
    assert "closure_s" in read_dataframe(path, layer="nodes")
    with gpkg.transaction(path) as db:
        db.execute("UPDATE nodes SET closure_s = 2, cut_flow_lps = ? WHERE id = ?", (cut, at))
    cli("design", path)
    assert tnet0_extremes(path) == pytest.approx(np.array(list(HAMMER.values())), abs=0.5)


def test_the_peak_after_column_separation_in_bergant_and_simpsons_rig(tmp_path):
    flow = 1000 * 0.3 * np.pi / 4 * 0.0221**2
    nodes = [
        node("tank", 0, 0, "source", ground_m=1.5, head_m=22),
        node("valve", 37.23, 0, ground_m=3.53, demand_lps=flow, closure_s=0.009),
    ]
    rig = pipe("rig", (0, 0), (37.23, 0), inner_mm=22.1, roughness_mm=0.0015, wave_speed_ms=1319)
    path = write_project(tmp_path / "rig.gpkg", nodes, [rig])
    cli("design", path, *sets({"hydraulics.local_loss_fraction": 0, "surge.protect": "false"}))
    cli("transient", path)
    valve = read(path, "nodes", "id").loc["valve"]
    assert valve["gh_transient_min_m"] == pytest.approx(-10.09)
    assert (valve["gh_transient_max_m"] + 10.33) * 9.81 == pytest.approx(1015, rel=0.15)


def chalkida(folder, name):
    """A station of the study, with its vessel, on a main that rises evenly: the study's tables have no profile."""
    station = pd.read_csv(DATA / "sewer" / "stations.csv", index_col="station").loc[name]
    main = pd.read_csv(DATA / "sewer" / "rising_mains.csv", index_col=["station", "case"]).loc[name, "summer_40"]
    low, high, length = main["suction_level_m"], main["delivery_level_m"], main["length_m"]
    duty = {"suction_m": low, "demand_lps": station["flow_lps"], "vessel_l": np.nan_to_num(station["vessel_l"])}
    nodes = [
        node(name, 0, 0, "pump_station", ground_m=low + 1.5, axis_m=low, **duty),
        node("end", length, 0, "outfall", ground_m=high + 1.5, axis_m=high, head_m=high),
    ]
    size = {"material": "PE", "dn_mm": main["dn_mm"], "pn_bar": 16, **station[["inner_mm", "wall_mm", "wave_speed_ms"]]}
    line = pipe("main", (0, 0), (length, 0), kind="rising_main", roughness_mm=0.05, length_m=length, **size)
    path = write_project(folder / f"{name}.gpkg", nodes, [line])
    cli("design", path, *sets({"system": "sewer", "hydraulics.viscosity_m2s": 1.004e-6}))
    cli("transient", path)
    return path


@pytest.mark.parametrize(
    ("name", "highest", "lowest", "smallest", "air"),
    [
        ("Anthidona", 74, -10.1, 3170, 1460),
        ("Mid1", 120, -10.1, 1620, 960),
        ("Avlida", 53, -9.2, 4930, 2620),
        ("Mid2", 133, -10.1, 3110, 1920),
        ("PS3", 32, -10.1, 2420, 1080),
    ],
)
def test_chalkida_gives_the_figures_of_the_manual(tmp_path, name, highest, lowest, smallest, air):
    """These figures are our own. Peaks that follow a cavity change by some per cent with the rounding of a machine."""
    path = chalkida(tmp_path, name)
    main, vessel = read(path, "pipes").iloc[0], read(path, "gh_transient_vessels").iloc[0]
    assert main["gh_transient_max_m"] == pytest.approx(highest, rel=0.1 if lowest < -10 else 0.01)
    assert main["gh_transient_min_m"] == pytest.approx(lowest, abs=0.06)
    assert (vessel["sized_l"], vessel["sized_air_l"]) == pytest.approx((smallest, air), rel=0.02)
