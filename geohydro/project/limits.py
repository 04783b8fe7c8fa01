"""How much input is taken. Past these a file is refused before it is loaded: it would only exhaust the memory."""

from pathlib import Path

from geohydro.errors import refusal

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


def within(what: str, count: float, file: Path | None = None, layer: str | None = None) -> None:
    """Refuse a `count` that passes the limit on `what`."""
    if count > LIMITS[what]:
        message = f"It is too large: {count:,.0f} {what}, where the limit is {LIMITS[what]:,}."
        raise refusal(message, "Check that it is the right file, or split it by network.", file, layer=layer)


def file_within(what: str, path: Path) -> None:
    """Refuse a file that is missing, or whose size passes the limit on `what`."""
    if not path.is_file():
        raise refusal("There is no such file.", "Check the path.", path)
    within(what, path.stat().st_size / 1e6, path)
