"""The parts of the plugin that need no QGIS: child processes, settings on a command line, and a section's path."""

import os
import sys
import time

import pytest
from hypothesis import given
from hypothesis import strategies as st

from geohydro.settings.resolve import assignment
from qgis_plugin.engine import process
from qgis_plugin.engine.assignments import assignments
from qgis_plugin.engine.client import run_command
from qgis_plugin.engine.errors import Cancelled, Failure
from qgis_plugin.engine.process import Watcher
from qgis_plugin.engine.pythons import candidates, find_python
from qgis_plugin.route import route


def script(code):
    return [
        sys.executable,
        "-c",
        f"import json, sys, time\ndef say(**event): print(json.dumps(event), flush=True)\n{code}",
    ]


def test_qgiss_variables_do_not_reach_the_engine_but_the_users_do():
    leaks = ["PYTHONHOME", "PYTHONPATH", "PYTHONEXECUTABLE", "PROJ_LIB", "PROJ_DATA", "GDAL_DATA", "GDAL_DRIVER_PATH"]
    leaks += ["LD_LIBRARY_PATH", "DYLD_LIBRARY_PATH", "QT_PLUGIN_PATH"]
    own = {
        "HTTPS_PROXY": "x",
        "PIP_INDEX_URL": "y",
        "OSGEO4W_ROOT": "/QGIS",
        "PATH": os.pathsep.join(["/qgis/bin", "/bin"]),
    }
    cleaned = process.clean_environment(dict.fromkeys(leaks, "inside QGIS") | own)
    assert "inside QGIS" not in cleaned.values()
    assert (cleaned["HTTPS_PROXY"], cleaned["PIP_INDEX_URL"], cleaned["PATH"]) == ("x", "y", "/bin")
    assert (cleaned["GEOHYDRO_LANG"], cleaned["GEOHYDRO_INTERFACE"]) == ("en", "qgis")


def test_a_crash_is_told_with_what_the_engine_printed():
    with pytest.raises(Failure, match="status 1") as caught:
        run_command(script("print('noise'); print([1]); sys.stderr.write('x' * 200_000); 1 / 0"), [], Watcher())
    assert "ZeroDivisionError" in caught.value.details


def test_cancel_ends_a_run_that_ignores_an_interrupt(tmp_path):
    steps, mark = [], tmp_path / "written"
    code = "import signal; signal.signal(2, signal.SIG_IGN); say(event='progress', step='sizes', share=0.3)\n"
    with pytest.raises(Cancelled):
        run_command(
            script(code + "time.sleep(20); open(sys.argv[1], 'w')"),
            [mark],
            Watcher(lambda *step: steps.append(step), lambda: bool(steps)),
        )
    time.sleep(0.1)
    assert steps == [("sizes", 0.3)] and not mark.exists()


def test_a_run_that_is_writing_is_left_to_finish():
    steps = []
    code = "say(event='progress', step='write', share=0.8); time.sleep(0.5); say(event='result', file='x', later_key=1)"
    result = run_command(script(code), [], Watcher(lambda *step: steps.append(step), lambda: bool(steps)))
    assert result["file"] == "x"


def test_a_suitable_python_is_found_past_what_is_none(tmp_path, monkeypatch):
    broken = tmp_path / "python3"
    broken.write_text("not a program", encoding="utf-8")
    broken.chmod(0o755)
    with pytest.raises(Failure, match=r"Python 3\.11 or later") as caught:
        find_python([tmp_path / "absent", broken], Watcher())
    assert str(broken) in caught.value.details
    monkeypatch.setenv("PATH", "")
    assert find_python([broken, *candidates()], Watcher()) != broken


_WORDS = st.text(st.characters(exclude_categories=["Cs"], exclude_characters="\x7f"), max_size=8)
_VALUES = st.recursive(
    st.booleans() | st.integers() | st.floats(allow_nan=False, allow_infinity=False) | _WORDS,
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(_WORDS, inner, max_size=3),
)


@given(st.none() | _VALUES)
def test_the_engine_reads_a_value_as_the_plugin_wrote_it(value):
    (option,) = assignments({"some.key": value})
    assert assignment(option.removeprefix("--set=")) == ("some.key", value)


def segment(start, end, length, flow=1, kind="gravity"):
    return {"from_node": start, "to_node": end, "gh_length_m": length, "gh_flow_lps": flow, "gh_kind": kind}


def nodes_of(legs):
    return "".join([*(leg.nodes[0] for leg in legs[:1]), *(leg.nodes[1] for leg in legs)])


def test_a_section_takes_the_waters_way_round_a_loop_and_goes_against_it_only_if_it_must():
    loop = [segment("S", "A", 100), segment("A", "B", 500), segment("B", "C", 500), segment("A", "C", 50, flow=0)]
    loop += [segment("D", "C", 30), segment("X", "Y", 10)]
    junctions = [{"id": "S", "kind": "source"}, {"id": "B", "kind": "pump"}]
    legs = route(loop, junctions, "D", "supply")
    assert nodes_of(legs) == "SABCD"
    assert [legs[-1].chainage(along) for along in (0, 30)] == [1130, 1100]
    assert route(loop, junctions, "Y", "supply") == []
    assert route(loop, junctions, "S", "supply") == []


def test_a_sewers_section_runs_down_to_the_outfall_and_not_through_a_closed_pipe():
    sewers = [segment("A", "B", 50), segment("B", "O", 900), segment("C", "B", 5), segment("A", "O", 1, kind=None)]
    assert nodes_of(route(sewers, [], "A", "sewer")) == "ABO"
