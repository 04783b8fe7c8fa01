"""`geohydro check`."""

from geohydro.cli import options
from geohydro.cli.output import command_output


def command(
    file: options.File,
    dem: options.Dem = None,
    config: options.Config = None,
    assignments: options.Set = None,
    as_json: options.Json = False,
) -> None:
    """Report every problem of the input at once. Changes nothing."""
    from geohydro import fields
    from geohydro.cli import summary
    from geohydro.pipeline.design import prepared
    from geohydro.project.result_tables import findings_tables, on_map

    with command_output(as_json) as output:
        with prepared(file, options.given(dem, config, assignments), output.progress) as job:
            network, system = job.network, job.inputs.settings.system
        found = findings_tables(job.findings, system)["gh_findings"]
        rows = on_map(found, fields.table("gh_findings", system), network.frame)
        places = rows.pop("geometry")
        remarks = rows.assign(x=[at.x for at in places], y=[at.y for at in places]).to_dict("records")
        counts = {"pipes": network.links["fid"].nunique(), "nodes": len(network.nodes)}
        output.result(
            f"{file} ({system}) is ready to design: {counts['pipes']} pipes, {counts['nodes']} nodes.",
            *summary.findings_text(rows),
            file=str(file),
            system=system,
            **counts,
            findings=summary.finding_counts(rows),
            remarks=remarks,
        )
