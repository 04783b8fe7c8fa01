"""Build the plugin's zip from this checkout: `python -m qgis_plugin.build`. This file stays out of it."""

from __future__ import annotations

import argparse
import configparser
import io
import os
import sys
import tempfile
import zipfile
from datetime import datetime, timezone
from pathlib import Path

PACKAGE = "geohydro_qgis"
"""The plugin's folder in QGIS. It is not `geohydro`, which would hide an engine installed in the same Python."""

OWNERS_KEYS = ("author", "email", "homepage", "tracker", "repository")
_SOURCE = Path(__file__).parent
_ROOT = _SOURCE.parent
_DATE = (2020, 1, 1, 0, 0, 0)


def metadata() -> configparser.ConfigParser:
    parser = configparser.ConfigParser(interpolation=None)
    parser.optionxform = str  # type: ignore[assignment, method-assign]
    parser.read(_SOURCE / "metadata.txt", encoding="utf-8")
    return parser


def compiled_catalogues() -> dict[str, bytes]:
    """Each language's catalogue in gettext's binary form. Those in the folder `GEOHYDRO_CATALOGUES` names win."""
    from babel.messages.mofile import write_mo
    from babel.messages.pofile import read_po

    folders = filter(None, [_ROOT / "geohydro" / "locale", os.environ.get("GEOHYDRO_CATALOGUES")])
    sources = {file.stem: file for folder in folders for file in Path(folder).glob("*.po")}
    compiled = {}
    for language, file in sources.items():
        catalogue, binary = read_po(io.BytesIO(file.read_text("utf-8-sig").encode("utf-8"))), io.BytesIO()
        catalogue.creation_date = datetime(*_DATE, tzinfo=timezone.utc)  # Babel would write the time of the build
        write_mo(binary, catalogue)
        compiled[language] = binary.getvalue()
    return compiled


def build(folder: Path) -> Path:
    """Write the zip in `folder`. The same checkout gives the same bytes."""
    from hatchling.builders.wheel import WheelBuilder

    sources = [path for path in (*_SOURCE.rglob("*.py"), *_SOURCE.rglob("*.svg")) if path != _SOURCE / "build.py"]
    files = {path.relative_to(_SOURCE).as_posix(): path.read_bytes() for path in sources}
    files["LICENSE"] = (_ROOT / "LICENSE").read_bytes()
    files.update({f"locale/{language}.mo": content for language, content in compiled_catalogues().items()})
    builder = WheelBuilder(str(_ROOT))
    with tempfile.TemporaryDirectory() as scratch:
        (wheel,) = map(Path, builder.build(directory=scratch, versions=["standard"]))
        files[f"wheel/{wheel.name}"] = wheel.read_bytes()

    described, text = metadata(), io.StringIO()
    described["general"]["version"] = builder.metadata.version
    described.write(text, space_around_delimiters=False)
    files["metadata.txt"] = text.getvalue().encode("utf-8")

    folder.mkdir(parents=True, exist_ok=True)
    target = folder / f"{PACKAGE}-{builder.metadata.version}.zip"
    with zipfile.ZipFile(target, "w") as archive:
        for name, content in sorted(files.items()):
            entry = zipfile.ZipInfo(f"{PACKAGE}/{name}", _DATE)
            entry.external_attr = 0o100644 << 16
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED)
    return target


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m qgis_plugin.build", description="Build the QGIS plugin's zip.")
    parser.add_argument("folder", nargs="?", type=Path, default=_ROOT / "dist", help="where to write it (dist)")
    parser.add_argument("--release", action="store_true", help="fail unless the plugin repository would take it")
    options = parser.parse_args()
    missing = [key for key in OWNERS_KEYS if not metadata()["general"][key]]
    wanted = f"Before uploading it to the plugin repository, fill in {', '.join(missing)} in qgis_plugin/metadata.txt."
    if missing and options.release:
        sys.exit(wanted)
    print(f"Wrote {build(options.folder)}, for Plugins > Manage and Install Plugins > Install from ZIP.")
    if missing:
        print(wanted)


if __name__ == "__main__":
    main()
