"""The steps of an irrigation design."""

import numpy as np

from geohydro.catalogue.sizes import assumed_sizes
from geohydro.cost.bill import bill
from geohydro.irrigation.candidates import with_own_c
from geohydro.irrigation.checks import check, findings
from geohydro.irrigation.demand import with_flows, with_requirements, with_units
from geohydro.irrigation.protection import protected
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
    head, searched = economic_heads(sizer, np.zeros(len(network.links)), settings.economics)
    progress("water hammer", 0.3)
    scheme = protected(sizer, head, np.zeros(len(network.links)), inputs)
    if searched and scheme.floor.any():  # the classes that protection raised move the economic head
        head, searched = economic_heads(sizer, scheme.floor, settings.economics)
        scheme = protected(sizer, head, scheme.floor, inputs)
    results = results.then(with_surge(scheme.hammer, scheme.envelope, inputs))
    curves = scheme.sizing.curves | searched
    results = results.then(with_pumping(results.network, scheme.hammer.tree, curves, settings.economics))

    network = results.network
    checked = [*findings(network, inputs), assumed_sizes(network, scheme.sizing.candidates.assumed[scheme.origin])]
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
