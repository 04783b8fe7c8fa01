"""The command line. Each module of `commands` gives one command, named after it, in its function `command`."""

import io
import sys
from importlib import import_module
from pkgutil import iter_modules
from typing import Annotated

import typer

from geohydro import __version__
from geohydro.cli import commands
from geohydro.cli.language import environment_language, reader_in
from geohydro.locale import reading

app = typer.Typer(
    no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode="markdown"
)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"geohydro {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    context: typer.Context,
    version: Annotated[bool, typer.Option("--version", callback=_show_version, help="Show the version.")] = False,
) -> None:
    """Design irrigation, water supply and sewer networks from a map."""
    context.with_resource(reading(reader_in(environment_language())))


for _module in iter_modules(commands.__path__):
    app.command(_module.name.rstrip("_"))(import_module(f"{commands.__name__}.{_module.name}").command)


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a legacy code page must not stop a run at a Greek id
            stream.reconfigure(errors="backslashreplace")
    app(prog_name="geohydro")
