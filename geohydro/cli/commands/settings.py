"""`geohydro settings`."""

import json

from geohydro.cli import options
from geohydro.cli.output import command_output
from geohydro.locale import tr

HELP = tr("Show the settings of a project, as a settings file. Any that are given are stored in it first.")


def command(
    file: options.File,
    dem: options.Dem = None,
    config: options.Config = None,
    assignments: options.Set = None,
    as_json: options.Json = False,
) -> None:
    from geohydro.pipeline.settings import project_settings
    from geohydro.project.file import design_state

    with command_output(as_json) as output:
        described = project_settings(file, options.given(dem, config, assignments))
        lines = (
            "# " + tr("{key} is empty", key=row["key"])
            if row["value"] is None
            else f"{row['key']} = {_toml(row['value'])}"
            for row in described
        )
        output.result("\n".join(lines), file=str(file), settings=described, design=design_state(file))


def _toml(value: object) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{_toml(key)} = {_toml(item)}" for key, item in value.items() if item is not None) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_toml, value)) + "]"
    return json.dumps(value, ensure_ascii=False)
