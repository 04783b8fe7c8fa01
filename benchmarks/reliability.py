"""10,000 draws on 1,000 pipes, against the EPANET toolkit solving each of the same draws."""

import tempfile
import time
from contextlib import chdir
from pathlib import Path

import geopandas as gpd
import numpy as np
import shapely
from wntr.epanet.toolkit import ENepanet
from wntr.epanet.util import EN

import geohydro
from benchmarks.measure import seconds, verdict
from geohydro.hydraulics import GRAVITY
from geohydro.irrigation.reliability import drawn_sets, simulate
from geohydro.irrigation.reliability_heads import BranchedNetwork
from geohydro.pipeline.reliability import run, stored_networks
from geohydro.project.file import read_design
from geohydro.settings.reliability import Reliability

MAINS, LATERAL = 50, 19
_EPANET_VISCOSITY = 1.1e-5 * 0.3048**2
_EPANET_GRAVITY = 32.2 * 0.3048
SETTINGS = {
    "irrigation": {"demand": "clement", "probability": 0.3, "quality": 0.8, "simple_outlets": 2, "split_pipes": False},
    "hydraulics": {"friction": "swamee-jain", "local_loss_fraction": 0},  # as EPANET reckons
}


def write_comb(path: Path) -> None:
    """A main with a lateral of hydrants at each of its nodes, on made-up ground."""
    grid = [(column, row) for column in range(1, MAINS + 1) for row in range(LATERAL + 1)]
    xy = np.array([(0, 0), *grid]) * 100.0 + (480_000, 4_200_000)
    above = [number if row else max(number - LATERAL, 0) for number, (_, row) in enumerate(grid)]
    nodes = {
        "kind": ["source", *("hydrant" if row else "junction" for _, row in grid)],
        "ground_m": np.random.default_rng(1).uniform(20, 30, len(xy)),
        "head_m": [100.0, *[np.nan] * len(grid)],
    }
    gpd.GeoDataFrame(nodes, geometry=shapely.points(xy), crs=2100).to_file(path, layer="nodes")
    lines = shapely.linestrings(np.stack([xy[above], xy[1:]], axis=1))
    gpd.GeoDataFrame(geometry=lines, crs=2100).to_file(path, layer="pipes")


def as_inp(network: BranchedNetwork) -> str:
    """The lengths make up for EPANET's slightly larger g."""
    rows = list(network.nodes.itertuples())[1:]
    pipes = [
        f"p{row.Index} {network.parent[row.Index]} {row.Index} {row.gh_length_m * _EPANET_GRAVITY / GRAVITY} "
        f"{row.gh_inner_mm} {row.gh_roughness_mm}"
        for row in rows
    ]
    viscosity = network.settings.hydraulics.viscosity_m2s / _EPANET_VISCOSITY
    options = ["UNITS LPS", "HEADLOSS D-W", f"VISCOSITY {viscosity}", "[REPORT]", "STATUS NO", "MESSAGES NO"]
    source = f"0 {network.column('gh_head_m')[0]}"
    junctions = (f"{row.Index} 0 0" for row in rows)
    return "\n".join(["[JUNCTIONS]", *junctions, "[RESERVOIRS]", source, "[PIPES]", *pipes, "[OPTIONS]", *options, ""])


def by_epanet(network: BranchedNetwork, sets: np.ndarray) -> tuple[np.ndarray, float]:
    """The head at each open outlet, and the time in the solver alone. Only the demands that change are set."""
    Path("comb.inp").write_text(as_inp(network), "ascii")
    toolkit = ENepanet()
    toolkit.ENopen("comb.inp", "comb.rpt", "comb.bin")
    toolkit.ENopenH()
    index = [toolkit.ENgetnodeindex(str(node)) for node in network.hydrant]
    heads, before, solving = np.full(sets.T.shape, np.nan), np.zeros(len(sets), bool), 0.0
    for is_open, found in zip(sets.T, heads, strict=True):
        for outlet in np.flatnonzero(is_open != before).tolist():
            toolkit.ENsetnodevalue(index[outlet], EN.BASEDEMAND, network.rated_lps[outlet] * is_open[outlet])
        start = time.perf_counter()
        toolkit.ENinitH(0)
        toolkit.ENrunH()
        solving += time.perf_counter() - start
        found[is_open] = [toolkit.ENgetnodevalue(index[outlet], EN.HEAD) for outlet in np.flatnonzero(is_open).tolist()]
        before = is_open
    toolkit.ENcloseH()
    toolkit.ENclose()
    return heads.T, solving


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        path, settings = Path("comb.gpkg"), Reliability()
        write_comb(path)
        geohydro.design(path, settings=SETTINGS)
        (network,) = stored_networks(read_design(path))
        ours, whole = seconds(lambda: simulate(network, settings)), seconds(lambda: run(path, {}), 1)
        sets = np.hstack(list(drawn_sets(network, settings)))
        start = time.perf_counter()
        heads, solving = by_epanet(network, sets)
        theirs = time.perf_counter() - start

    source, outlets = network.column("gh_head_m")[0], network.hydrant
    required = (network.column("gh_head_m") - network.column("gh_margin_m"))[outlets, None]
    share = (heads >= required - 1e-3).sum(axis=1) / sets.sum(axis=1)
    print(f"{settings.draws} draws on {len(network.nodes) - 1} pipes: {ours:.2f} s")
    print(f"The whole command, with its curves and the file: {whole:.2f} s")
    print(f"EPANET: {theirs:.1f} s, of which {solving:.1f} s in the solver ({solving / ours:.1f} times ours)")
    print(f"The hydrants' reliability runs from {100 * share.min():.1f} to {100 * share.max():.1f} %")
    apart = np.nanmax(np.abs(source - network.solve(sets)[0][outlets] - heads))
    verdict("Largest difference of head, m", apart, at_most=0.05)
    apart = np.abs(simulate(network, settings).nodes["gh_reliability"][outlets] - share).max()
    verdict("Largest difference of a hydrant's reliability, %", 100 * apart, at_most=0.5)
    verdict("Times faster than EPANET", theirs / ours, at_least=10)


if __name__ == "__main__":
    main()
