"""The checks of an irrigation network: the refusals of its input, and the findings on its design."""

import numpy as np

from geohydro.catalogue.rules import DEFICIT, TOO_FAST, TOO_SLOW, UNUSED
from geohydro.catalogue.sizes import assumed_classes, closed_unsized, given_sizes, has_size, without_candidates
from geohydro.errors import Problem
from geohydro.findings import Findings
from geohydro.hydraulics import HEAD_SLACK_M
from geohydro.irrigation import rules
from geohydro.irrigation.advice import advise
from geohydro.irrigation.candidates import with_own_c
from geohydro.irrigation.demand import with_units
from geohydro.locale import reference, tr
from geohydro.network.connection import components, is_open, listed, loops, unreached
from geohydro.network.faults import problems_of
from geohydro.network.model import Network
from geohydro.results import DesignInputs
from geohydro.settings import Settings

_CIRCULAR_LOCAL_LOSSES = 0.10
_ROUGHEST_MM = 10.0
_DOWNSTREAM_KINDS = ("junction", "booster", "hydrant", "valve", "relief")
_USED_BY = {
    "head_m": ("source", "pump", "booster"),
    "static_head_m": ("source", "pump"),
    "suction_m": ("pump",),
    "yearly_m3": ("pump", "booster"),
    "outlets": ("hydrant",),
    "outlet_flow_lps": ("hydrant",),
    "area_ha": ("hydrant",),
    "cut_flow_lps": _DOWNSTREAM_KINDS,
    "closure_s": _DOWNSTREAM_KINDS,
}
"""For each field of a node, the kinds of node that use it."""


def check(network: Network, inputs: DesignInputs) -> list[Problem]:
    """Every reason why the network cannot be designed."""
    network = with_own_c(network, inputs.settings)
    roots, flowing = network.is_kind("source", "pump"), is_open(network)
    problems = unreached(network, roots, "source or pump", flowing)
    problems += loops(
        network, tr("An irrigation network is branched: delete a pipe, or set its {field.status} to closed."), flowing
    )

    part, ids = components(network, flowing), network.nodes["id"]
    for row in np.flatnonzero(roots & (np.bincount(part, roots)[part] > 1)).tolist():
        message = tr("The sources {names} feed one branched network.", names=listed(ids[roots & (part == part[row])]))
        problems.append(
            network.node_problem(row, message, tr("Close a pipe between them, or make one a booster."), "kind")
        )

    head = network.node("head_m")
    faults = (
        (
            network.is_kind("source") & np.isnan(head),
            tr("The source has no head."),
            tr("Give its lowest level."),
            "head_m",
        ),
        (
            network.is_kind("booster") & ~(head > 0),
            tr("The booster has no head."),
            tr("Give the head that it adds."),
            "head_m",
        ),
        (
            network.is_kind("pump") & np.isnan(head) & np.isnan(network.node("suction_m")),
            tr("The economic head of a pump needs its suction level."),
            tr("Give it, or give `{field.head_m}`."),
            "suction_m",
        ),
        (
            roots & (network.node("static_head_m") < head),
            tr("The static head is below the working head."),
            tr("Give the highest level at rest, or empty it."),
            "static_head_m",
        ),
    )
    problems += problems_of(faults, network.node_problem)
    for row in np.flatnonzero(network.links["existing"].eq(True) & ~has_size(network)).tolist():
        problems.append(network.link_problem(row, tr("The existing pipe has no size."), tr("Give it."), "dn_mm"))
    for row in np.flatnonzero((network.link("roughness_mm") > _ROUGHEST_MM) & ~has_size(network)).tolist():
        problems.append(
            network.link_problem(row, tr("No new pipe is so rough."), tr("Give mm, not C."), "roughness_mm")
        )
    problems += given_sizes(network, inputs.catalogue).problems + without_candidates(network, inputs.catalogue)
    return problems + with_units(network, inputs.settings)[1]


def findings(network: Network, inputs: DesignInputs) -> list[Findings]:
    """The findings on a sized network: heads, velocities, and given values that the design does not use."""
    settings = inputs.settings
    head, required, short = network.node("gh_head_m"), network.node("gh_required_head_m"), -network.node("gh_margin_m")
    accepted = np.nan_to_num(network.node("accepted_deficit_m"))
    failing = short > accepted + HEAD_SLACK_M
    speed, fastest = network.link("gh_velocity_ms"), network.link("gh_max_velocity_ms")
    slow = (speed < settings.min_velocity_ms - 1e-9) & is_open(network)
    local, boost = settings.hydraulics.local_loss_fraction, network.node("head_m")
    like_level = network.is_kind("booster") & (boost > head - boost)
    kinds, suction = network.nodes["kind"], network.node("suction_m")
    advice, causes = advise(network, np.nan_to_num(short - accepted, nan=-np.inf), inputs.catalogue)
    return [
        rules.HEAD.at_nodes(network, failing, value=head, limit=required, advice=advice),
        *causes,
        DEFICIT.at_nodes(network, (short > HEAD_SLACK_M) & ~failing, value=short, limit=accepted),
        TOO_FAST.on_links(network, speed > fastest + 1e-9, value=speed, limit=fastest),
        TOO_SLOW.on_links(network, slow, value=speed, limit=settings.min_velocity_ms),
        rules.LOCAL_LOSSES.overall(
            network, local < _CIRCULAR_LOCAL_LOSSES, value=100 * local, limit=100 * _CIRCULAR_LOCAL_LOSSES
        ),
        rules.BOOST_LIKE_LEVEL.at_nodes(network, like_level, value=boost, limit=head - boost),
        rules.BELOW_SUCTION.at_nodes(network, network.is_kind("pump") & (head < suction), value=head, limit=suction),
        *_given_value_findings(network, settings),
        *(
            UNUSED.at_nodes(
                network,
                (network.node(field) > 0) & ~network.is_kind(*users),
                field=reference("field", field),
                kind=kinds,
            )
            for field, users in _USED_BY.items()
        ),
    ]


def _given_value_findings(network: Network, settings: Settings) -> list[Findings]:
    """The findings on what the user gave for each drawn pipe.

    They cover a class that is too low or assumed, a closed pipe with no size, and a roughness that is not used.
    """
    links, is_first_piece = network.links, ~network.links["fid"].duplicated()
    pn, least, roughness = network.link("gh_pn_bar"), settings.sizing.min_pn_bar, network.link("roughness_mm")
    unread = is_first_piece & ~np.isnan(roughness) & (settings.hydraulics.friction == "hazen-williams")
    return [
        rules.LOW_CLASS.on_links(network, is_first_piece & ~links["gh_existing"] & (pn < least), value=pn, limit=least),
        closed_unsized(network),
        assumed_classes(network),
        rules.ROUGHNESS_UNUSED.on_links(network, unread, value=roughness, c=links["gh_hazen_williams_c"]),
    ]
