"""What the plugin remembers in the user's QGIS profile."""

from __future__ import annotations

import os
from pathlib import Path

from qgis.core import QgsApplication, QgsSettings

from .engine.client import Engine

ENGINE_VARIABLE = "GEOHYDRO_ENGINE"


def read(key: str) -> str:
    """`engine`, `python`, `language`, or `folder`, the last one browsed. Empty if it was never set."""
    return str(QgsSettings().value(f"geohydro/{key}", "") or "")


def write(key: str, value: str) -> None:
    QgsSettings().setValue(f"geohydro/{key}", value)


def own_environment() -> Path:
    """Where the plugin installs the engine: outside the plugin's folder, which QGIS deletes at every upgrade."""
    return Path(QgsApplication.qgisSettingsDirPath(), "geohydro", "engine").absolute()


def engine() -> Engine:
    """The install that the user names, else the one that an administrator names, else the plugin's own."""
    existing = read("engine") or os.environ.get(ENGINE_VARIABLE)
    return Engine(Path(existing), own=False) if existing else Engine(own_environment(), own=True)
