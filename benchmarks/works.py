"""Profile, fittings and bill of a made-up network of 100,000 pipes, against a plain read and write of it."""

import tempfile
from pathlib import Path

from benchmarks.irrigation import project
from benchmarks.measure import plain_read_and_write, seconds, verdict
from geohydro import fields
from geohydro.cost.bill import bill
from geohydro.network.model import Network
from geohydro.pipeline.design import compute, given_settings, prepared
from geohydro.project import geopackage
from geohydro.project.result_tables import findings_tables, on_map
from geohydro.results import DesignInputs
from geohydro.works.detail import detail_works


def works(path: Path, network: Network, inputs: DesignInputs) -> dict[str, int]:
    """Work out and write all that these steps add to a design. Gives the rows of each table."""
    results = detail_works(network, inputs)
    results = results.then(bill(results, inputs))
    tables = {**results.tables, **findings_tables(results.findings, "irrigation")}
    with geopackage.transaction(path) as db:
        for name, rows in tables.items():
            table = fields.table(name, "irrigation")
            geopackage.replace_table(db, table, on_map(rows, table, network.frame), network.frame.crs.to_epsg())
    return {name: len(rows) for name, rows in tables.items()}


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = project(Path(folder), 100_000, "bushy")
        plain = seconds(lambda: plain_read_and_write(path))
        settings = {"surge.protect": False, "hydraulics.min_velocity_ms": 0.0}
        with prepared(path, given_settings(path.with_suffix(".tif"), None, settings)) as job:
            network = compute(job).network
            print(f"{len(network.ground.link):,} ground points; rows:", works(path, network, job.inputs))
            taken = seconds(lambda: works(path, network, job.inputs), 2)
        print(f"profile, fittings and bill {taken:.1f} s, plain {plain:.2f} s")
        verdict("times a plain read and write", taken / plain, at_most=8)


if __name__ == "__main__":
    main()
