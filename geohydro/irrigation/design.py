"""The steps of an irrigation design."""

import numpy as np

from geohydro.catalogue.sizes import assumed_sizes
from geohydro.cost.bill import bill
from geohydro.irrigation.candidates import with_own_c
from geohydro.irrigation.checks import check, findings
from geohydro.irrigation.demand import with_flows, with_requirements, with_units
from geohydro.irrigation.protection import protect
from geohydro.irrigation.pumping import economic_heads, with_pumping
from geohydro.irrigation.segments import grow_tree, with_the_flow
from geohydro.irrigation.series import series
from geohydro.irrigation.sizing import Sizer
from geohydro.locale import Text
from geohydro.network.model import Network
from geohydro.progress import Progress
from geohydro.results import DesignInputs, Figure, Results
from geohydro.surge.results import with_surge
from geohydro.works.detail import detail_works

__all__ = ["check", "design"]


def design(network: Network, inputs: DesignInputs, progress: Progress) -> Results:
    """The design of a network that passed `check`."""
    settings = inputs.settings
    progress("flows", 0.0)
    network, tree = with_own_c(network, settings), grow_tree(network)
    network = with_requirements(with_units(with_the_flow(network, tree), settings)[0], settings.irrigation)
    results = with_flows(network, tree, settings.irrigation)

    progress("sizes", 0.1)
    sizer = Sizer(results.network, tree, inputs.catalogue)
    head, searched_curves = economic_heads(sizer, np.zeros(len(network.links)), settings.economics)
    progress("water hammer", 0.3)
    protection = protect(sizer, head, np.zeros(len(network.links)), inputs)
    if searched_curves and protection.min_class.any():  # the classes that protection raised move the economic head
        head, searched_curves = economic_heads(sizer, protection.min_class, settings.economics)
        protection = protect(sizer, head, protection.min_class, inputs)
    results = results.then(with_surge(protection.hammer, protection.envelope, inputs))
    curves = protection.sizing.curves | searched_curves
    results = results.then(with_pumping(results.network, protection.hammer.tree, curves, settings.economics))

    network = results.network
    checked = [
        *findings(network, inputs),
        assumed_sizes(network, protection.sizing.candidates.assumed[protection.origin]),
    ]
    results = results.then(Results(network, checked, {"gh_series": series(inputs.catalogue)}, _summary(network)))

    progress("profile and fittings", 0.75)
    results = results.then(detail_works(results.network, inputs))
    return results.then(bill(results, inputs))


def _summary(network: Network) -> list[Figure]:
    flow = network.node("gh_through_lps")[network.is_kind("source", "pump")].sum()
    return [
        Figure("hydrants", Text("Hydrants"), network.is_kind("hydrant").sum()),
        Figure("flow_lps", Text("Design flow"), flow, "L/s", 1),
    ]
