"""The sewers of two real places, imported and designed with only a mapping, the loads and the outfalls added."""

import sqlite3
from contextlib import closing

from tests.support import cli, public_data, read

RESIDENTS = 10_000
"""Made up, and spread along the sewers: neither register has its loads."""

# What the codes of Giswater's catalogue mean.
SANT_BOI = """
system = "sewer"
[layers]
pipes = "sewers"
nodes = "manholes"
[assets]
existing = true
[values.dn_mm]
CC040 = "concrete DN400"
CC060 = "concrete DN600"
CC080 = "concrete DN800"
CC100 = "concrete DN1000"
CC315 = {inner_mm = 315, manning_n = 0.012}
SIPHON-CC100 = "concrete DN1000"
WACCEL-CC020 = {inner_mm = 200, manning_n = 0.011}
PP020 = {dn_mm = 200, material = "PE", pn_bar = 10}
EG150 = {material = "concrete", section_shape = "egg", height_mm = 1500, width_mm = 1000}
RC150 = {material = "concrete", section_shape = "box", height_mm = 1500, width_mm = 1500}
RC200 = {material = "concrete", section_shape = "box", height_mm = 2000, width_mm = 2000}
WEIR_60 = {kind = "weir", width_mm = 600}
"""


def site(name):
    return public_data(f"sites/{name}/site.gpkg")


def sant_boi(folder, residents=RESIDENTS):
    """The path of the designed project."""
    mapping, path = folder / "sant_boi.toml", folder / "sant_boi.gpkg"
    mapping.write_text(SANT_BOI, encoding="utf-8")
    cli("import", site("sant_boi"), "--config", mapping, "-o", path)
    cli("design", path, "--dem", public_data("sites/sant_boi/dem.tif"), "--set", f"sewer.residents={residents}")
    return path


def bellinge(folder, residents=RESIDENTS):
    """The path of the designed project. Its outfalls are the manholes that no sewer leaves."""
    path = folder / "bellinge.gpkg"
    cli("import", site("bellinge"), "--set", "assets.existing=true", "-o", path)
    sewers = read(site("bellinge"), "sewers")
    outfalls = [(name,) for name in set(sewers["v"]) - set(sewers["u"])]
    with closing(sqlite3.connect(path)) as db, db:
        for name in ("ST_IsEmpty", "ST_MinX", "ST_MaxX", "ST_MinY", "ST_MaxY"):  # its triggers name them
            db.create_function(name, 1, lambda blob: None)
        db.executemany("UPDATE nodes SET kind = 'outfall' WHERE id = ?", outfalls)
    cli("design", path, "--set", f"sewer.residents={residents}")
    return path
