"""Many files and variants, in local processes and on a real Dask cluster on this machine."""

import json
import os
import shutil
import socket
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

from geohydro.pipeline import batch
from tests.greek import EL
from tests.support import cli, dump, node, pipe, read, write_project

# Loaded by every Python that the tests start: opening one of these files kills the process, or raises.
TRAPS = """
import os, signal, sys

def trap(event, arguments):
    if event == "sqlite3.connect" and str(arguments[0]).endswith("crash.gpkg"):
        os.kill(os.getpid(), signal.SIGTERM)
    if event == "sqlite3.connect" and str(arguments[0]).endswith("fault.gpkg"):
        print("a library's chatter")
        raise MemoryError("none left")

sys.addaudithook(trap)
"""


@pytest.fixture(scope="module")
def originals(tmp_path_factory):
    folder = tmp_path_factory.mktemp("batch")
    for name, head in (("good", 100), ("low", 60)):
        nodes = [node("S", 0, 0, "source", head_m=head, ground_m=50), node("H", 500, 0, "hydrant", ground_m=50)]
        write_project(folder / f"{name}.gpkg", nodes, [pipe("P", (0, 0), (500, 0))])
    for name in ("crash", "fault", f"{EL.two} [b]"):
        shutil.copy(folder / "good.gpkg", folder / f"{name}.gpkg")
    (folder / "junk.gpkg").write_text("no database", "ascii")
    (folder / "sitecustomize.py").write_text(TRAPS, "ascii")
    return folder


@pytest.fixture(autouse=True)
def folder(originals, tmp_path, monkeypatch):
    shutil.copytree(originals, tmp_path / "work")
    monkeypatch.chdir(tmp_path / "work")
    monkeypatch.setenv("PYTHONPATH", os.pathsep.join([str(originals), os.environ.get("PYTHONPATH", str(originals))]))


def result(*arguments, status=0):
    events = [json.loads(line) for line in cli(*arguments, "--json", status=status).splitlines() if line[0] == "{"]
    assert [event["event"] for event in events] == ["progress"] * (len(events) - 1) + ["result"]
    return events[-1]


@pytest.mark.slow
def test_bad_files_do_not_stop_the_rest():
    names = ["crash", "junk", "good", "fault", "missing", f"{EL.two} [b]", "good"]
    before = dump(Path(shutil.copy("crash.gpkg", "before.gpkg")))
    runs = result("design", *(f"{name}.gpkg" for name in names), "--jobs", 2, status=2)["runs"]
    assert [run["file"] for run in runs] == [f"{name}.gpkg" for name in names[:-1]]
    assert [run["status"] for run in runs] == ["failed", "refused", "designed", "failed", "refused", "designed"]
    assert "MemoryError: none left" in runs[3]["problems"][0]["message"]
    assert runs[1]["problems"][0]["file"] == "junk.gpkg"
    assert dump("crash.gpkg") == before

    stored = read(f"{EL.two} [b].gpkg", "gh_segments")
    alone = result("design", f"{EL.two} [b].gpkg", "--jobs", 2)
    assert {key: runs[5][key] for key in alone.keys() - {"event"}} == {k: v for k, v in alone.items() if k != "event"}
    assert read(f"{EL.two} [b].gpkg", "gh_segments").equals(stored)


@pytest.mark.slow
def test_copies_go_into_a_folder_and_strict_counts_every_file():
    before = dump("good.gpkg")
    said = cli(
        "design", "good.gpkg", "low.gpkg", "-o", "out", "--strict", "--set", "irrigation.outlet_flow_lps=9", status=1
    )
    assert "Designed 2 of 2 projects into out" in said
    assert read("out/low.gpkg", "pipes")["gh_flow_lps"].tolist() == [9]
    assert dump("good.gpkg") == before
    cli("design", "good.gpkg", "-o", "out")
    assert read("out/good.gpkg", "pipes")["gh_flow_lps"].tolist() == [6]


@pytest.mark.slow
def test_variants_are_compared_and_nothing_is_written():
    before, varied = Path("good.gpkg").read_bytes(), "irrigation.outlet_flow_lps=6,40,-1"
    tasks = batch.variant_tasks(Path("good.gpkg"), {}, [varied, 'sizing.materials=["PE","GRP"],["PVC"]'])
    assert [task.given["sizing"]["materials"] for task in tasks] == [["PE", "GRP"], ["PVC"]] * 3
    said = cli("design", "good.gpkg", "--vary", varied, "--set", "irrigation.outlet_flow_lps=9", status=2)
    assert Path("good.gpkg").read_bytes() == before
    assert "Refused: irrigation.outlet_flow_lps=-1" in said

    costs = []
    for flow in (6, 40):
        summary = result("design", "good.gpkg", "--set", f"irrigation.outlet_flow_lps={flow}")["summary"]
        costs += [f"{row['value']:,.0f}" for row in summary if row["key"] == "pipes_eur"]
    assert next(line for line in said.splitlines() if "Installed pipes" in line).split()[-3:] == [*costs, "-"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["low.gpkg", "--vary", "irrigation.quality=0.9"], "one project"),
        (["--vary", "irrigation.quality=0.9", "-o", "copy.gpkg"], "writes nothing"),
        (["--vary", "irrigation.quality"], "KEY=A,B,C"),
        (["low.gpkg", "-o", "copy.gpkg"], "need a folder"),
        (["other/good.gpkg", "-o", "out"], "would replace another"),
        (["--jobs", "2", "--scheduler", "tcp://127.0.0.1:0"], "only one of them"),
        (["--scheduler", " "], "address is empty"),
    ],
)
def test_options_that_do_not_go_together_are_refused(arguments, message):
    before = dump("good.gpkg")
    assert message in cli("design", "good.gpkg", *arguments, status=2)
    assert dump("good.gpkg") == before


def test_a_worker_ends_with_the_command_that_started_it():
    work = "import time; print('up', flush=True); time.sleep(60)"
    sleeper = f"from geohydro.pipeline.child_process import call_apart; call_apart(exec, {work!r})"
    parent = subprocess.Popen([sys.executable, "-c", sleeper], stderr=subprocess.PIPE)
    assert parent.stderr.readline().strip() == b"up"
    parent.kill()
    assert parent.communicate(timeout=30)[1] == b""  # the pipe closes only once the child, which shares it, is gone


def test_a_missing_dask_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert "`dask` extra" in cli("design", "good.gpkg", "--scheduler", "tcp://127.0.0.1:0", status=2)


def test_an_address_with_no_scheduler_is_refused(monkeypatch):
    monkeypatch.setattr(batch, "_WAIT_S", 0.5)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        said = cli("design", "good.gpkg", "--scheduler", f"tcp://127.0.0.1:{deaf.getsockname()[1]}", status=2)
    assert "No Dask scheduler answers" in said


@pytest.mark.slow
def test_a_dask_cluster_designs_the_files_and_survives_a_crash(tmp_path, monkeypatch):
    from distributed import LocalCluster

    local = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": None, "local_directory": tmp_path}
    private = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=0, threads_per_worker=2, scheduler_kwargs=private, **local) as cluster:
        address = cluster.scheduler_address
        with monkeypatch.context() as hurried:
            hurried.setattr(batch, "_WAIT_S", 2)
            assert "has no workers" in cli("design", "good.gpkg", "--scheduler", address, status=2)

        cluster.scale(1)
        cluster.wait_for_workers(1, timeout=60)
        workers = set(cluster.scheduler.workers)
        monkeypatch.chdir(tmp_path)  # the worker stays in the folder where it started
        files = [f"work/{name}.gpkg" for name in ("crash", "good", "junk", "low")]
        runs = result("design", *files, "--scheduler", address, status=2)["runs"]
        assert [run["status"] for run in runs] == ["failed", "designed", "refused", "designed"]
        assert read("work/good.gpkg", "pipes")["gh_flow_lps"].tolist() == [6]
        assert set(cluster.scheduler.workers) == workers

        task = batch.Task(Path("work/good.gpkg"), {})
        lost, other = batch.run_all([replace(task, given={"a": Unloadable()}), replace(task, version="0")], 1, address)
        assert (lost.status, other.status) == ("failed", "refused")
        assert "on the cluster" in lost.problems[0].message and "same version" in other.problems[0].remedy


class Unloadable:
    """Stands for a task that reaches a cluster without geohydro."""

    def __reduce__(self):
        return __import__, ("a_module_that_is_not_installed",)
