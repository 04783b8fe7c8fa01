import os

import pytest
from hypothesis import HealthCheck, settings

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


def pytest_collection_modifyitems(items):
    """The long tests first, so that no worker is left alone with one at the end."""
    items.sort(key=lambda item: not item.nodeid.startswith(("tests/test_install", "tests/plugin")))


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """With GEOHYDRO_NO_SKIPS set, as in CI, a test that skips for want of QGIS fails."""
    report = yield
    if report.skipped and os.environ.get("GEOHYDRO_NO_SKIPS") and "GEOHYDRO_PUBLIC_DATA" not in str(report.longrepr):
        report.outcome = "failed"
    return report
