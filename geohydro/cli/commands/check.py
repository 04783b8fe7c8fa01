"""`geohydro check`."""

from geohydro.cli import options
from geohydro.cli.output import command_output
from geohydro.locale import current_reader, tr

HELP = tr("Report every problem of the input at once. Changes nothing.")


def command(
    file: options.File,
    dem: options.Dem = None,
    config: options.Config = None,
    assignments: options.Set = None,
    as_json: options.Json = False,
) -> None:
    from geohydro import fields
    from geohydro.cli import summary
    from geohydro.pipeline.design import prepared
    from geohydro.project.result_tables import findings_tables, on_map
    from geohydro.stored_messages import worded

    with command_output(as_json) as output:
        with prepared(file, options.given(dem, config, assignments), output.progress) as job:
            network, system = job.network, job.inputs.settings.system
        found = findings_tables(job.findings, system)["gh_findings"]
        rows = on_map(found, fields.table("gh_findings", system), network.frame)
        places = rows.pop("geometry")
        messages = worded(rows, "message", current_reader())
        remarks = rows.assign(message=messages, x=[at.x for at in places], y=[at.y for at in places]).to_dict("records")
        counts = {"pipes": network.links["fid"].nunique(), "nodes": len(network.nodes)}
        output.result(
            tr(
                "{file} ({system}) is ready to design: {pipes}, {nodes}.",
                file=str(file),
                system=summary.system_name(system),
                pipes=tr("{n} pipe", "{n} pipes", n=counts["pipes"]),
                nodes=tr("{n} node", "{n} nodes", n=counts["nodes"]),
            ),
            *summary.findings_text(rows),
            file=str(file),
            system=system,
            **counts,
            findings=summary.finding_counts(rows),
            remarks=remarks,
        )
