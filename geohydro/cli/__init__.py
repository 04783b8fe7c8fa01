"""The command line. Each module of `commands` gives one command, named after it, in its function `command`.

Help is translated at import, since only `GEOHYDRO_LANG` can choose its language.
"""

import io
import sys
from importlib import import_module
from pkgutil import iter_modules
from typing import Annotated

import typer

from geohydro import __version__
from geohydro.cli import commands
from geohydro.cli.language import environment_language, reader_in
from geohydro.locale import reading, tr

app = typer.Typer(
    no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode="markdown"
)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"geohydro {__version__}")
        raise typer.Exit


@app.callback(help=tr("Design irrigation, water supply and sewer networks from a map."))
def _options(
    context: typer.Context,
    version: Annotated[bool, typer.Option("--version", callback=_show_version, help=tr("Show the version."))] = False,
) -> None:
    context.with_resource(reading(reader_in(environment_language())))


for _module in iter_modules(commands.__path__):
    _loaded = import_module(f"{commands.__name__}.{_module.name}")
    app.command(_module.name.rstrip("_"), help=_loaded.HELP)(_loaded.command)


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a legacy code page must not stop a run at a Greek id
            stream.reconfigure(errors="backslashreplace")
    app(prog_name="geohydro")
