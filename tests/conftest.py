import gc
import os
import shutil
from contextlib import suppress

import pytest
from hypothesis import HealthCheck, settings

from tests.support import cli

# The tests expect English, whatever language the caller works in.
os.environ.pop("GEOHYDRO_LANG", None)

settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=40, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True, scope="session")
def no_message_lacks_a_value():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("geohydro.locale.text._unknown", lambda: pytest.fail("a finding names a value that is not known"))
        yield


@pytest.fixture(scope="session")
def designed_example(tmp_path_factory):
    """A function that gives a new copy of a system's example, designed. Each is designed once for all the workers."""
    own = tmp_path_factory.getbasetemp()
    shared = own.parent if "PYTEST_XDIST_WORKER" in os.environ else own

    def copy(system):
        original = shared / f"designed-{system}"
        if not original.exists():
            draft = tmp_path_factory.mktemp("draft")
            cli("example", system, draft)
            cli("design", draft / f"{system}.gpkg", "--strict")
            with suppress(OSError):  # another worker finished it first
                draft.rename(original)
        return shutil.copytree(original, tmp_path_factory.mktemp(system), dirs_exist_ok=True) / f"{system}.gpkg"

    return copy


def pytest_collection_finish():
    """Spare the garbage collector the libraries and the collected tests, which live as long as the run does."""
    gc.freeze()
    gc.set_threshold(50_000)


@pytest.hookimpl(tryfirst=True)  # before `-m` selects by the marks
def pytest_collection_modifyitems(items):
    """Mark as slow all but the first case of a parametrised test that writes files, and put the long tests first.

    Most such cases make and design a project of their own, at over half a second each. The order keeps a worker from
    being left alone with a long test at the end.
    """
    seen = set()
    for item in items:
        test = item.nodeid.partition("[")[0]
        if test in seen and "tmp_path" in item.fixturenames:
            item.add_marker(pytest.mark.slow)
        seen.add(test)
    items.sort(key=lambda item: not item.nodeid.startswith(("tests/test_install", "tests/plugin")))


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """With GEOHYDRO_NO_SKIPS set, as in CI, a test that skips for want of QGIS fails."""
    report = yield
    if report.skipped and os.environ.get("GEOHYDRO_NO_SKIPS") and "GEOHYDRO_PUBLIC_DATA" not in str(report.longrepr):
        report.outcome = "failed"
    return report
