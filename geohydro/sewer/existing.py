"""Findings on an existing network: what its record lacks or contradicts."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from geohydro.catalogue.sizes import assumed_sizes, has_size
from geohydro.findings import Findings, Rule
from geohydro.hydraulics import Flags
from geohydro.locale import Text, reference
from geohydro.network.model import Network
from geohydro.settings import Settings
from geohydro.settings.sewer import Sewer
from geohydro.sewer import network_rules as rules
from geohydro.sewer.inverts import given_inverts
from geohydro.sewer.kinds import count_at, is_existing, is_first, is_gravity, is_rising, is_structure
from geohydro.sewer.rules import MAIN_SLOW
from geohydro.sewer.stations import Stations

_SIZE, _INVERT = Text("its size"), Text("an invert")
_A_PIPE = Text("a pipe of")
_BOTH = Text("its size and an invert")


def without_false_hollows(network: Network) -> Network:
    """Remove each hollow in the ground over an existing sewer that neither the DEM nor its manholes show.

    The DEM is shifted to meet the surveyed manholes. Where it is too high at one of them, the shift lowers the ground
    between them too, and would report a buried pipe as bare.
    """
    ground, old = network.ground, is_existing(network) & ~is_rising(network)
    if network.terrain is None or not old.any():
        return network
    points = old[ground.link]
    link, share, level = ground.link[points], ground.share[points], ground.level.copy()
    first, last = (network.node("gh_ground_m")[ends[link]] for ends in (network.start, network.end))
    both = np.minimum(network.terrain.levels(network.lines.at(link, share)), first + (last - first) * share)
    level[points] = np.fmax(level[points], both)
    return replace(network, ground=replace(ground, level=level))


def counted_finding(rule: Rule, network: Network, where: Flags, **values: object) -> Findings:
    """One finding, on the first of the marked links, whose value is the number of their pipes."""
    return rule.on_links(network, np.flatnonzero(where)[:1], value=network.links["fid"][where].nunique(), **values)


def assumed_size_findings(network: Network) -> list[Findings]:
    """The findings on links whose given size does not identify one pipe."""
    marked = network.links["gh_assumed"].to_numpy(bool) & is_first(network)
    material = network.links["gh_material"].map(lambda name: name if isinstance(name, str) else _A_PIPE)
    return [assumed_sizes(network.with_links(gh_material=material), marked)]


def heights_assumed(drawn: Network) -> list[Findings]:
    """A finding if some sections have a diameter that was taken as their height.

    Registers give the size of an egg section by its width as often as by its height.
    """
    shape, has_width = drawn.links["section_shape"], ~np.isnan(drawn.link("width_mm"))
    doubtful = shape.notna() & ~shape.isin(["circular", "horseshoe"]) & (shape.eq("egg") != has_width)
    guessed = doubtful.to_numpy(bool) & np.isnan(drawn.link("height_mm")) & has_size(drawn) & ~is_structure(drawn)
    return [counted_finding(rules.HEIGHT_ASSUMED, drawn, guessed)] if guessed.any() else []


def taken_as_new(network: Network, settings: Settings) -> list[Findings]:
    """The findings on sewers that are designed as new, although they lie between given levels as existing ones do.

    This applies where the settings take every pipe that has a size to exist.
    """
    if not settings.assets.existing or settings.assets.replace:
        return []
    up, down = given_inverts(network, straight=True)
    unsized = is_gravity(network) & ~has_size(network) & network.links["existing"].isna().to_numpy()
    return [rules.TAKEN_AS_NEW.on_links(network, unsized & ~np.isnan(up + down) & is_first(network))]


def turned_findings(network: Network) -> list[Findings]:
    """One finding for each pipe that flows against its recorded direction. The links must run with the flow."""
    findings, ids, fid = [], network.nodes["id"].to_numpy(object), network.links["fid"]
    for rule, column in ((rules.TURNED, "gh_turned"), (rules.INVERTS_TURNED, "gh_turned_inverts")):
        if (marked := network.links[column].to_numpy(bool)).any():
            lower = pd.Series(ids[network.end]).where(marked).groupby(fid).transform("last")
            first = marked & ~fid.where(marked).duplicated().to_numpy()
            findings.append(rule.on_links(network, first, upper=ids[network.start], lower=lower))
    return findings


def missing_data_findings(sewers: Network, settings: Sewer) -> list[Findings]:
    """The findings on the designed sewers whose size was assumed, and on the data that the existing ones lack."""
    old = is_existing(sewers) & ~is_structure(sewers)
    if not old.any():
        return assumed_size_findings(sewers)
    unsized, unlevelled = np.isnan(sewers.link("gh_inner_mm")), np.isnan(sewers.link("gh_slope"))
    what = pd.Series([_INVERT, _SIZE, _BOTH]).iloc[unsized * (1 + unlevelled)]
    unknown = old & (unsized | unlevelled)
    first = unknown & ~sewers.links["fid"].where(unknown).duplicated().to_numpy()
    field = "manning_n" if settings.friction == "manning" else "roughness_mm"
    takes_default = old & ~unknown & np.isnan(sewers.link(field))
    names = {"field": reference("field", field), "setting": reference("setting", f"sewer.{field}")}
    return [
        *assumed_size_findings(sewers),
        rules.NOT_VERIFIED.on_links(sewers, first, value=sewers.link("gh_flow_lps"), what=what),
        counted_finding(rules.ROUGHNESS_ASSUMED, sewers, takes_default, **names, limit=getattr(settings, field)),
    ]


def has_unknown_pump(network: Network) -> Flags:
    """The stations that an existing rising main leaves, and that have neither a pump flow nor a curve."""
    old = count_at(network, network.start[is_rising(network) & is_existing(network)]) > 0
    return (
        old & network.is_kind("pump_station") & network.nodes[["pump_flow_lps", "curve"]].isna().all(axis=1).to_numpy()
    )


def with_unknown_pump_findings(stations: Stations, findings: Sequence[Findings]) -> list[Findings]:
    """Add to the `findings` on stations and mains those on stations that were not drawn or whose pump is unknown.

    An unknown pump is taken as the smallest that keeps up with the inflow. Whatever that pump overloads, the real one
    overloads too, but nothing else follows from it. So a low velocity in its main is not reported, and no rule is
    recorded as passed on the evidence of such pumps alone.
    """
    network, rows = stations.rising, stations.rows
    is_assumed = network.nodes["gh_station_assumed"].eq(True).to_numpy()
    if not (stations.existing.any() or is_assumed.any()):
        return list(findings)
    unknown = stations.existing & has_unknown_pump(network)
    mains = network.links["pipe"][network.links["gh_station"].isin(network.nodes["id"][unknown].tolist())].tolist()
    kept = [
        replace(found, rows=found.rows[~found.rows["feature"].isin(mains)]) if found.rule is MAIN_SLOW else found
        for found in findings
    ]
    flow = rows.set_index("node")["flow_lps"].reindex(network.nodes.index)
    return [
        *(found for found in kept if len(found.rows) or not unknown[rows["node"]].all()),
        rules.STATION_ASSUMED.at_nodes(network, is_assumed),
        rules.PUMP_UNKNOWN.at_nodes(network, unknown, value=flow),
    ]
