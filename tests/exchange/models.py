"""Made-up EPANET files, their way in and out, and EPANET's own run of them through wntr's wrapper."""

import json
import shutil
import tempfile
from pathlib import Path

import pandas as pd
import pytest

from geohydro.project import geopackage as gpkg
from tests.supply.towns import epanet_heads
from tests.support import cli

CASES = Path(__file__).parents[1] / "cases" / "epanet"
TOWN = """
[TITLE]
A small town
[JUNCTIONS]
 A 10 2 day ; by the square
 B 12 0
 C 5 1
 D 5 -0.5
 E 8 0
[RESERVOIRS]
 R 20 day
[TANKS]
 T 40 3 1 6 8 0
[PIPES]
 P1 A B 400 {bore} {roughness} 2
 P2 T B 300 {bore} {roughness}
 P3 C D 200 {bore} {roughness} 0 CV
 P4 D E 200 {bore} {roughness}
 P5 A E 900 {bore} {roughness} 0 Closed
[PUMPS]
 lift R A HEAD K SPEED 1.1
[VALVES]
 V B C {bore} PRV {setting} 0
[DEMANDS]
 E 1 day ;houses
 E 0.5 ;farm
[EMITTERS]
 B 0.01
[PATTERNS]
 day 0.8 1.2 1.0
[CURVES]
 K 8 30
[CONTROLS]
 LINK lift CLOSED IF NODE T ABOVE 5.5
 LINK P5 OPEN AT TIME 2
[RULES]
RULE 1
IF TANK T LEVEL BELOW 2
THEN PIPE P5 STATUS IS CLOSED
[TIMES]
 Duration 6
[OPTIONS]
 Units {units}
 Headloss {formula}
 Accuracy 0.00001
 Demand Multiplier 1.3
{more}
[END]
"""


def town(**changes):
    usual = {"bore": 100, "roughness": 120, "setting": 20, "units": "LPS", "formula": "H-W", "more": ""}
    return TOWN.format(**usual | changes)


def outcome(*arguments):
    return json.loads(cli(*arguments, "--json").splitlines()[-1])


def imported(folder, text, encoding="utf-8", *options):
    (folder / "in.inp").write_bytes(text.encode(encoding))
    said = cli("import", folder / "in.inp", "-o", folder / "net.gpkg", *options)
    return folder / "net.gpkg", " ".join(said.split())


def exported(project, *options):
    return project.with_name("out.inp"), " ".join(
        outcome("export", project, "-o", project.with_name("out.inp"), *options)["warnings"]
    )


def assert_same_heads(one, other, steps=0, within=0.001):
    one, other = epanet_heads(one, steps), epanet_heads(other, steps)
    assert other[one.index].to_numpy() == pytest.approx(one.to_numpy(), abs=within)


def edit(project, *statements):
    with gpkg.transaction(project) as db:
        for statement in statements:
            db.execute(statement)


def epanet_run(path, of="head"):
    """The heads in m, or the demands in the file's unit, by node id and by each time in seconds that EPANET solves."""
    from wntr.epanet.toolkit import ENepanet

    with tempfile.TemporaryDirectory() as folder:
        epanet, results = ENepanet(), {}
        epanet.ENopen(str(shutil.copy(path, Path(folder, "a.inp"))), str(Path(folder, "a.rpt")), "")
        try:
            epanet.ENopenH()
            epanet.ENinitH(0)
            nodes, code = range(1, epanet.ENgetcount(0) + 1), {"demand": 9, "head": 10}[of]
            unit = 0.3048 if of == "head" and epanet.ENgetflowunits() < 5 else 1
            while not results or epanet.ENnextH() > 0:
                now = epanet.ENrunH()
                results[now] = [epanet.ENgetnodevalue(row, code) * unit for row in nodes]
            return pd.DataFrame(results, [epanet.ENgetnodeid(row) for row in nodes])
        finally:
            epanet.ENcloseH()
            epanet.ENclose()


def assert_same_run(one, other):
    """The same heads at every full hour of the whole period."""
    one, other = (run.loc[:, run.columns % 3600 == 0] for run in map(epanet_run, (one, other)))
    assert list(one.columns) == list(other.columns)
    assert (other.loc[one.index] - one).abs().to_numpy().max() < 0.001


def case(name):
    return (CASES / name / "net.inp").read_text("utf-8")


def designed(project):
    """The figures of a design's summary."""
    return {figure["key"]: figure["value"] for figure in outcome("design", project)["summary"]}
