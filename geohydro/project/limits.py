"""Limits on the size of the input. A larger file is refused before it is loaded, since it would exhaust the memory."""

from pathlib import Path

from geohydro.errors import refusal
from geohydro.locale import Text, tr

LIMITS = {
    "features": 2_000_000,
    "vertices": 50_000_000,
    "rows": 1_000_000,
    "columns": 1_000,
    "cells": 30_000_000,
    "MB in a table": 250,
    "MB in a layer's file": 1_000,
    "MB of settings": 10,
}
_COUNTED = {
    "features": Text("after a large count|features"),
    "vertices": Text("after a large count|vertices"),
    "rows": Text("after a large count|rows"),
    "columns": Text("after a large count|columns"),
    "cells": Text("after a large count|cells"),
    "MB in a table": Text("MB in a table"),
    "MB in a layer's file": Text("MB in a layer's file"),
    "MB of settings": Text("MB of settings"),
}


def within(what: str, count: float, file: Path | None = None, layer: str | None = None) -> None:
    """Refuse a `count` that passes the limit on `what`."""
    if count > LIMITS[what]:
        message = tr(
            "It is too large: {count:,.0f} {unit}, where the limit is {limit:,}.",
            count=count,
            unit=_COUNTED[what],
            limit=LIMITS[what],
        )
        raise refusal(message, tr("Check that it is the right file, or split it by network."), file, layer=layer)


def file_within(what: str, path: Path) -> None:
    """Refuse a file that is missing, or whose size passes the limit on `what`."""
    if not path.is_file():
        raise refusal(tr("There is no such file."), tr("Check the path."), path)
    within(what, path.stat().st_size / 1e6, path)
