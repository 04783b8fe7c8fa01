"""Small made-up networks of given pipes, designed through the command line or laid in memory."""

from contextlib import contextmanager

from geohydro.catalogue.sizes import given_sizes, with_sizes
from geohydro.pipeline.design import given_settings, prepared
from tests.support import cli, node, pipe, read, sets, write_dem, write_project

PE = {"material": "PE", "dn_mm": 110, "pn_bar": 10}
# No surge, so that pressures are the static ones.
STILL = {"cut_flow_lps": 0}


def main(length=1000, source=None, end=None, **fields):
    """One pipe eastward from a source at a head of 120 m to a hydrant."""
    nodes = [
        node("S", 0, 0, **{"kind": "source", "head_m": 120} | (source or {})),
        node("H", length, 0, **{"kind": "hydrant", "min_pressure_m": 0, **STILL} | (end or {})),
    ]
    return nodes, [pipe("P", (0, 0), (length, 0), **PE | fields)]


def _written(folder, nodes, pipes, ground):
    path = folder / "project.gpkg"
    path.unlink(missing_ok=True)
    dem = ground and write_dem(folder / "dem.tif", ground, west=-205, east=2205, south=-405, north=405)
    return write_project(path, nodes, pipes), dem


def designed(folder, nodes, pipes, ground=None, settings=None, status=0):
    """The path of the project after `geohydro design`, or what the command printed if it is to fail."""
    path, dem = _written(folder, nodes, pipes, ground)
    options = [*(["--dem", dem] if dem else []), *sets({"surge.protect": "false"} | (settings or {}))]
    output = cli("design", path, *options, status=status)
    return output if status else path


@contextmanager
def sized(folder, nodes, pipes, ground=None, settings=None):
    """The network with its given sizes, and its basis."""
    path, dem = _written(folder, nodes, pipes, ground)
    with prepared(path, given_settings(dem, None, settings)) as job:
        yield with_sizes(job.network, given_sizes(job.network, job.inputs.catalogue).sizes), job.inputs


def found(path, rule):
    findings = read(path, "gh_findings")
    return findings[findings["rule"] == rule]


def fitted(path, kind):
    fittings = read(path, "gh_fittings")
    return fittings[fittings["kind"] == kind]
