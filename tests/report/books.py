"""Small designed projects, and reports read back as other programs read them."""

import re

import ezdxf
import openpyxl
import pandas as pd
from pypdf import PdfReader

import geohydro
from tests.greek import EL
from tests.support import GREEK_GRID, cli, node, pipe, sets, write_project


def designed(folder, nodes, pipes, settings=None, crs=GREEK_GRID):
    path = write_project(folder / "project.gpkg", nodes, pipes, crs=crs)
    geohydro.design(path, settings=settings or {})
    return path


def fork(names=("S", "J", "H1", "H2"), pipes=("P1", "P2", "P3"), outlets=8, **source):
    """An irrigation main that forks to two hydrants."""
    nodes = [
        node(names[0], 0, 0, **{"kind": "source", "ground_m": 100.0, "head_m": 150.0, **source}),
        node(names[1], 400, 0, ground_m=96.0),
        node(names[2], 900, 100, "hydrant", ground_m=99.0, outlets=outlets),
        node(names[3], 450, 350, "hydrant", ground_m=84.0, outlets=outlets + 3),
    ]
    ends = [((0, 0), (400, 0)), ((900, 100), (600, 0), (400, 0)), ((400, 0), (450, 350))]
    return nodes, [pipe(name, *points) for name, points in zip(pipes, ends, strict=True)]


def town(**fields):
    """A supply loop with a dead end, and two fire hydrants."""
    places = {"T": (0, 0), "A": (200, 0), "B": (500, 0), "C": (500, 300), "D": (200, 300), "E": (800, 0)}
    kinds = {"T": {"kind": "source", "head_m": 55.0}, "C": {"kind": "fire_hydrant"}, "E": {"kind": "fire_hydrant"}}
    nodes = [
        node(name, *at, ground_m=20.0 - at[0] / 100 + at[1] / 150, **kinds.get(name, {})) for name, at in places.items()
    ]
    size = {"material": "PVC", "dn_mm": 110, "pn_bar": 10, **fields}
    return nodes, [pipe(a + b, places[a], places[b], **size) for a, b in ("TA", "AB", "CB", "CD", "AD", "BE")]


TOWN = {"system": "supply", "supply.residents": 1500}


def report(project, suffix, language="en", settings=None):
    target = project.with_name(f"report-{language}{suffix}")
    cli("report", project, "-o", target, "--lang", language, *sets(settings or {}))
    return target


def pages(book):
    return [page.extract_text() for page in PdfReader(book).pages]


def printed(texts, title):
    """The lines of the pages that hold a table, from its title to the next title."""
    lines = []
    for text in texts:
        for part in re.split(rf"^(?:Table|{EL.Table}) \d+\. ", text, flags=re.M)[1:]:
            if part.splitlines()[0] == title:
                lines += part.splitlines()[1:]
    assert lines, f"no table {title!r}"
    return lines


def figures(lines, first, count, language="en"):
    """The last `count` numbers of the one line that starts with the words `first`."""
    (line,) = [line for line in lines if line.startswith(f"{first} ")]
    marks = str.maketrans({".": "", ",": "."} if language == "el" else {",": ""})
    return [float(word.translate(marks)) for word in line.split()[-count:]]


def sheet(workbook, name, index=None):
    rows = pd.read_excel(workbook, name, dtype={index: str} if index else None)
    return rows.dropna(subset=rows.columns[1]).set_index(index) if index else rows


def cells(workbook):
    return [cell for each in openpyxl.load_workbook(workbook) for row in each.iter_rows() for cell in row]


def drawing(path):
    document = ezdxf.readfile(path)
    auditor = document.audit()
    assert not auditor.errors
    assert not auditor.fixes
    return document


def texts(document, layer):
    return [entity.plain_text() for entity in document.modelspace().query(f'TEXT MTEXT[layer=="{layer}"]')]
