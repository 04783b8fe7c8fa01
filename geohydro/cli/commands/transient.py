"""`geohydro transient`."""

import math
from typing import Annotated, Any

import typer
from rich import box
from rich.table import Table

from geohydro.cli import options
from geohydro.cli.output import ERRORS_FOUND, command_output

Events = Annotated[
    list[str] | None,
    typer.Option("--event", metavar="NODE", help="Run only this: the trip of a pump, or the closure at another node."),
]
Jobs = Annotated[int | None, typer.Option("--jobs", min=1, metavar="N", help="Events run at once. Default: all cores.")]


def command(
    file: options.File,
    events: Events = None,
    config: options.Config = None,
    assignments: options.Set = None,
    jobs: Jobs = None,
    strict: options.Strict = False,
    as_json: options.Json = False,
) -> None:
    """Simulate the worst closures and the pump trips of a design, and write the extreme pressures into it."""
    from geohydro.cli import summary
    from geohydro.pipeline.later_results import written_by
    from geohydro.pipeline.transient import run

    with command_output(as_json) as output:
        system, tables = run(file, options.given(None, config, assignments), events or (), jobs, output.progress)
        own = written_by("transient", tables)
        output.result(
            f"Water hammer in {file} ({system})",
            summary.figures_table(own["gh_summary"]),
            _events_table(tables["gh_transient_events"]),
            *summary.findings_text(own["gh_findings"]),
            **summary.as_values(file, system, own),
            events=tables["gh_transient_events"].to_dict("records"),
        )
    if strict and summary.finding_counts(own["gh_findings"])["error"]:
        raise typer.Exit(ERRORS_FOUND)


def _events_table(events: Any) -> Table:
    table = Table("Governing event", box=box.SIMPLE_HEAD, padding=(0, 0, 0, 1), caption="Heads and pressures in m")
    columns = {"flow_lps": "L/s", "rise_m": "Rise", "drop_m": "Drop", "shortcut_m": "Shortcut"}
    columns |= {"max_pressure_m": "Highest", "min_pressure_m": "Lowest"}
    for heading in columns.values():
        table.add_column(heading, justify="right")
    for event in events[events["governing"].eq(True)].to_dict("records"):
        table.add_row(event["event"], *("" if math.isnan(event[name]) else f"{event[name]:.1f}" for name in columns))
    return table
