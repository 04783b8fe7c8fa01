"""Whatever a parser is fed, it gives a result or a refusal."""

import io
import tomllib
import zipfile

import ezdxf
import geopandas as gpd
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from geohydro import fields
from geohydro.errors import InputError
from geohydro.pipeline.import_ import Request, run
from geohydro.project.stored_settings import read_config, read_project_settings
from geohydro.project.tabular.lookup_tables import read_lookup_table
from geohydro.project.tabular.pipe_labels import read_label
from geohydro.project.tabular.units import split_heading
from geohydro.project.tabular.values import parse_fields
from geohydro.project.toml_files import as_toml
from tests.greek import EL, sample
from tests.register.utility import PIPES, layers, write_shapefiles
from tests.support import GREEK_GRID

CATALOGUE = sample("short_price_list.csv")
NODES = f"id,kind,x,y,ground_m,note\n{EL.DELTA},source,680200.5,4200000,100,a\nK1,{EL.Hydrant},680300,4200000,90.5,7\n"
LINKS = f'name;from;to;diameter;length (m)\nP1;{EL.DELTA};K1;"PVC PN10 Ø63";100,5\n'
CONFIG = 'system = "irrigation"\ndem = "a\\b.tif"\n[irrigation]\nquality = 0,95\n'
CONFIG += f'[values.kind]\n"{EL.UPSILON}" = "hydrant"\n'
SCRAPS = [*f"\"',;.\t\n\r\0 -=[]()#\\/{EL.PHI}€²e0"]
SCRAPS += ["1.250", "1e999", "nan", "\ufeff", "9" * 400, "sep=", "DN", "x", "Total"]
PIECES = st.one_of(st.sampled_from(SCRAPS).map(str.encode), st.binary(max_size=3))
CUTS = st.lists(st.tuples(st.integers(0, 9999), st.integers(0, 12), PIECES), min_size=1, max_size=4)
TEXTS = st.one_of(
    st.lists(st.sampled_from([*SCRAPS, "PN", "PE100", "1/2", "atm", "mm", "110", "½", "٣"])).map("".join), st.text()
)


def damaged(raw, cuts):
    for place, width, piece in cuts:
        at = place * len(raw) // 10_000
        raw = raw[:at] + piece + raw[at + width :]
    return raw


def outcome(work):
    try:
        work()
    except InputError as error:
        assert error.problems
        assert all(problem.message and problem.remedy for problem in error.problems)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("damaged")


def imported(folder, *names):
    outcome(lambda: run(Request([folder / name for name in names], {}, GREEK_GRID), folder / "a.gpkg", dry_run=True))


@settings(max_examples=100)
@given(CUTS, st.sampled_from(["utf-8", "cp1253", "utf-16"]))
def test_catalogues(folder, cuts, encoding):
    (folder / "a.csv").write_bytes(damaged(CATALOGUE.encode(encoding), cuts))
    outcome(lambda: read_lookup_table(folder / "a.csv", fields.table("catalogue", "irrigation")))


@given(CUTS, st.booleans())
def test_workbooks(folder, cuts, inside):
    whole, broken = io.BytesIO(), io.BytesIO()
    pd.DataFrame({"material": ["PE"], "dn_mm": [110]}).to_excel(whole, index=False)
    with zipfile.ZipFile(whole) as old, zipfile.ZipFile(broken, "w") as new:
        for name in old.namelist():
            new.writestr(name, damaged(old.read(name), cuts) if "sheet1" in name else old.read(name))
    (folder / "a.xlsx").write_bytes(broken.getvalue() if inside else damaged(whole.getvalue(), cuts))
    outcome(lambda: read_lookup_table(folder / "a.xlsx", fields.table("catalogue", "irrigation")))


@given(CUTS, st.booleans())
def test_tables_of_nodes_and_pipes(folder, cuts, in_nodes):
    (folder / "n.csv").write_bytes(damaged(NODES.encode(), cuts * in_nodes))
    (folder / "p.csv").write_bytes(damaged(LINKS.encode(), cuts * (not in_nodes)))
    imported(folder, "n.csv", "p.csv")


@pytest.fixture(scope="module")
def samples(folder):
    write_shapefiles(folder)
    pipes = gpd.GeoDataFrame(layers()[PIPES], crs=GREEK_GRID)
    pipes.to_file(folder / "pipes.geojson")
    pipes.to_file(folder / "pipes.kml", driver="KML")
    drawing = ezdxf.new("R12")
    drawing.modelspace().add_polyline2d([(680200, 4200000), (680300, 4200000)])
    drawing.saveas(folder / "pipes.dxf")
    return {
        suffix: (folder / f"pipes.{suffix}").read_bytes()
        for suffix in ("shp", "dbf", "prj", "cpg", "geojson", "kml", "dxf")
    }


@given(CUTS, st.sampled_from(["shp", "dbf", "prj", "cpg", "geojson", "kml", "dxf"]))
def test_layers(folder, samples, cuts, suffix):
    for other, raw in samples.items():
        (folder / f"pipes.{other}").write_bytes(damaged(raw, cuts * (other == suffix)))
    imported(folder, f"pipes.{suffix if suffix in ('geojson', 'kml', 'dxf') else 'shp'}")


@settings(max_examples=100)
@given(CUTS, st.sampled_from(["utf-8", "cp1253", "utf-16"]))
def test_settings(folder, cuts, encoding):
    (folder / "a.toml").write_bytes(damaged(CONFIG.encode(encoding), cuts))
    outcome(lambda: read_project_settings(None, folder / "a.gpkg", read_config(folder / "a.toml")))


@settings(max_examples=100)
@given(TEXTS)
def test_cells_labels_and_headings(text):
    declared, faults = fields.table("pipes", "irrigation").fields, set()
    cells = pd.DataFrame(
        {name: [text] for name in ("dn_mm", "material", "length_m", "status", "existing")}, dtype=object
    )
    rows = parse_fields(cells, declared, lambda row, field, *_: faults.add(field.name))
    assert pd.isna(rows["length_m"][0]) or (0 < rows["length_m"][0] < float("inf") and "length_m" not in faults)
    assert split_heading(text)[0] in text
    assert (label := read_label(text, is_size=True)) is None or label.values


@given(st.dictionaries(st.text(), st.dictionaries(st.text(), st.text(), min_size=1)))
def test_a_saved_mapping_reads_back_whatever_its_names(tables):
    assert tomllib.loads(as_toml({"values": tables})) == ({"values": tables} if tables else {})
