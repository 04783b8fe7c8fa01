"""The works along sized pressure pipes: profile, fittings, thrust blocks and pressure tests, with their checks."""

import numpy as np
import pandas as pd

from geohydro.hydraulics import METRES_PER_BAR, Floats
from geohydro.hydraulics.compiled import run_loop
from geohydro.network.model import Network
from geohydro.results import DesignInputs, Results
from geohydro.works.checks import laying_checks, pressure_findings, vertical_bends
from geohydro.works.fittings import fittings
from geohydro.works.laying import thinned
from geohydro.works.network_tests import network_tests
from geohydro.works.pressure_tests import pressure_tests
from geohydro.works.profile import Profile, lay_profile, lowest_head, optional_column
from geohydro.works.runs import Runs

LINK_RESULTS = ("gh_max_pressure_m", "gh_trench_depth_m", "gh_deflection_pct", "gh_deflection_cover_m")
"""The columns that `detail_works` adds to the links."""
_DRAWN_WITHIN_M = 0.1


def detail_works(network: Network, inputs: DesignInputs) -> Results:
    """Detail the works of the pressure pipes. Use it as `results.then(detail_works(network, inputs))`.

    The links run with the flow, each of one size, with the columns of `with_sizes`, `gh_head_up_m`, `gh_head_down_m`
    and `gh_static_head_m`. These are read where they exist:

    - links: `gh_max_head_up_m` and `gh_max_head_down_m`, the surge envelope; `gh_min_head_up_m` and
      `gh_min_head_down_m`, the worst low head; `gh_valve_up`, true where a line valve heads the link;
    - nodes: `gh_relief`, `gh_relief_type`, `gh_relief_dn_mm` and `gh_relief_eur`; `gh_goes_on`, true where a pipe
      ends at a link that was left out, such as a pump, and so needs no end cap.

    The links gain `LINK_RESULTS`. The tables are `gh_profile`, `gh_fittings`, `gh_block_types` and `gh_test_sections`.
    Irrigation also gains `gh_network_tests`. Existing pipes are checked, and nothing is built on them.
    """
    if network.links.empty:
        return Results(network.with_links(**dict.fromkeys(LINK_RESULTS, np.nan)))
    settings, profile = inputs.settings, lay_profile(network, inputs)
    results = laying_checks(network, profile, inputs)

    profile = _thinned(network, profile)
    steady, worst = _highest_heads(network, profile)
    network = results.network.with_links(gh_max_pressure_m=profile.highest(worst - profile.axis))
    runs = Runs.of(network, profile)
    findings = [*pressure_findings(network, profile, steady, worst, settings), vertical_bends(network, profile, runs)]
    results = results.then(Results(network, findings, {"gh_profile": _long_sections(network, profile, worst)}))
    tests, thrust_pressure = pressure_tests(network, profile, runs, steady, worst, settings)
    if settings.system == "irrigation":
        parts, network_test_pressure = network_tests(network, profile, profile.highest(steady - profile.axis), inputs)
        tests, thrust_pressure = tests.then(parts), np.fmax(thrust_pressure, network_test_pressure)
    return results.then(fittings(network, profile, runs, thrust_pressure, inputs)).then(tests)


def _head_line(network: Network, profile: Profile, name: str) -> Floats:
    """A line of head at each point, from the links' columns `gh_<name>_up_m` and `gh_<name>_down_m`."""
    return profile.between(optional_column(network, f"gh_{name}_up_m"), optional_column(network, f"gh_{name}_down_m"))


def _highest_heads(network: Network, profile: Profile) -> tuple[Floats, Floats]:
    """At each point, the highest head at rest or at work, and the highest of all events."""
    steady = np.fmax(optional_column(network, "gh_static_head_m")[profile.link], _head_line(network, profile, "head"))
    return steady, np.fmax(steady, _head_line(network, profile, "max_head"))


def _thinned(network: Network, profile: Profile) -> Profile:
    """Keep only the points that matter: turns, extremes of pressure, and enough to draw the ground and the pipe."""
    keep = profile.turns.copy()
    for head in _highest_heads(network, profile):
        keep[profile.peak(head - profile.axis)] = True
    keep[profile.peak(profile.axis - lowest_head(network, profile))] = True
    levels = np.stack([profile.ground, profile.axis])
    keep = run_loop(thinned, len(keep) // 20, keep, profile.chainage, levels, np.full(2, _DRAWN_WITHIN_M))
    along = (profile.link, profile.share, profile.chainage, profile.ground, profile.axis)
    return Profile(*(values[keep] for values in along))


def _long_sections(network: Network, profile: Profile, worst: Floats) -> pd.DataFrame:
    link, axis = profile.link, profile.axis
    return pd.DataFrame(
        {
            "segment": pd.Series(network.links["id"].to_numpy(object)[link], dtype=object),
            "chainage_m": profile.chainage,
            "ground_m": profile.ground,
            "axis_m": axis,
            "invert_m": axis - network.link("gh_inner_mm")[link] / 2000,
            "head_m": _head_line(network, profile, "head"),
            "max_head_m": worst,
            "class_head_m": axis + network.link("gh_pn_bar")[link] * METRES_PER_BAR,
        }
    )
