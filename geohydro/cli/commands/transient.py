"""`geohydro transient`."""

import math
from typing import Annotated, Any

import typer
from rich import box
from rich.table import Table

from geohydro.cli import options
from geohydro.cli.output import ERRORS_FOUND, command_output
from geohydro.locale import number, tr

HELP = tr("Simulate the worst closures and the pump trips of a design, and write the extreme pressures into it.")

Events = Annotated[
    list[str] | None,
    typer.Option(
        "--event", metavar="NODE", help=tr("Run only this: the trip of a pump, or the closure at another node.")
    ),
]
Jobs = Annotated[
    int | None, typer.Option("--jobs", min=1, metavar="N", help=tr("Events run at once. Default: all cores."))
]


def command(
    file: options.File,
    events: Events = None,
    config: options.Config = None,
    assignments: options.Set = None,
    jobs: Jobs = None,
    strict: options.Strict = False,
    as_json: options.Json = False,
) -> None:
    from geohydro.cli import summary
    from geohydro.pipeline.later_results import written_by
    from geohydro.pipeline.transient import run

    with command_output(as_json) as output:
        system, tables = run(file, options.given(None, config, assignments), events or (), jobs, output.progress)
        own = written_by("transient", tables)
        output.result(
            tr("Water hammer in {file} ({system})", file=str(file), system=summary.system_name(system)),
            summary.figures_table(own["gh_summary"]),
            _events_table(tables["gh_transient_events"]),
            *summary.findings_text(own["gh_findings"]),
            **summary.as_values(file, system, own),
            events=tables["gh_transient_events"].to_dict("records"),
        )
    if strict and summary.finding_counts(own["gh_findings"])["error"]:
        raise typer.Exit(ERRORS_FOUND)


def _events_table(events: Any) -> Table:
    caption = tr("Heads and pressures in m")
    table = Table(tr("Governing event"), box=box.SIMPLE_HEAD, padding=(0, 0, 0, 1), caption=caption)
    columns = {
        "flow_lps": "L/s",
        "rise_m": tr("Rise"),
        "drop_m": tr("transient|Drop"),
        "shortcut_m": tr("surge by a formula|Shortcut"),
        "max_pressure_m": tr("pressure|Highest"),
        "min_pressure_m": tr("pressure|Lowest"),
    }
    for heading in columns.values():
        table.add_column(heading, justify="right")
    for event in events[events["governing"].eq(True)].to_dict("records"):
        cells = ("" if math.isnan(event[name]) else number(event[name], ".1f").say() for name in columns)
        table.add_row(event["event"], *cells)
    return table
