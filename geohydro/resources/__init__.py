"""Files that ship with the package: built-in lookup tables, templates and the published studies."""

from pathlib import Path

FOLDER = Path(__file__).parent


def published_table(name: str) -> Path:
    """A table of the published studies, such as `irrigation/sizing.csv`. The wheel holds a copy of `data/`."""
    shipped = FOLDER / "studies"
    return (shipped if shipped.is_dir() else FOLDER.parents[1] / "data") / name
