"""The sizes that the user gave, as a town supply reads them."""

from dataclasses import replace

import pandas as pd

from geohydro.catalogue import C_RANGE, Catalogue
from geohydro.catalogue.sizes import GivenSizes, given_sizes, has_size, with_sizes
from geohydro.hydraulics import Flags, Floats
from geohydro.locale import tr
from geohydro.network.model import Network
from geohydro.results import DesignInputs
from geohydro.settings import Settings
from geohydro.supply.model import Model, build_model, curves_of, is_pipe, with_stated_directions

USUAL_C = 130.0
"""Taken, with a finding, where neither a pipe nor its material has a Hazen-Williams C."""


def uses_hazen_williams(settings: Settings) -> bool:
    """Whether friction is computed by Hazen-Williams, from a coefficient C."""
    return settings.hydraulics.friction == "hazen-williams"


def with_inputs_interpreted(network: Network, settings: Settings) -> Network:
    """Read the links as the user meant them.

    Each is turned to its stated direction. Under Hazen-Williams a roughness of 50 to 160 is a C, as it is in EPANET.
    """
    roughness = network.links["roughness_mm"]
    is_c = roughness.between(*C_RANGE) & uses_hazen_williams(settings)
    c = network.links["hazen_williams_c"].fillna(roughness.where(is_c))
    return with_stated_directions(network).with_links(hazen_williams_c=c, roughness_mm=roughness.mask(is_c))


def to_size(network: Network) -> Flags:
    """The pipes whose size the design must choose."""
    return is_pipe(network) & ~has_size(network)


def is_bore_only(network: Network, settings: Settings) -> Flags:
    """The links that are described by a bore alone, without the catalogue: pumps, valves, and pipes as in EPANET."""
    plain = network.links[["material", "pn_bar"]].isna().all(axis=1).to_numpy() & has_size(network)
    return ~is_pipe(network) | (plain & settings.supply.dn_is_bore)


def given_supply_sizes(network: Network, catalogue: Catalogue, least_pn_bar: Floats | float = 0.0) -> GivenSizes:
    """The size of every link that is not to be sized."""
    bore_only = is_bore_only(network, catalogue.settings)
    listed = network.with_links(**{name: network.links[name].mask(bore_only) for name in ("dn_mm", "inner_mm")})
    found = given_sizes(listed, catalogue, least_pn_bar)
    if not bore_only.any():
        return found
    sizes = _bore_only_sizes(network, bore_only, catalogue)
    unknown = sizes.index[
        sizes["roughness_mm"].isna() & is_pipe(network)[bore_only] & (not uses_hazen_williams(catalogue.settings))
    ]
    fault = (
        tr("The roughness of the pipe is not known."),
        tr("Give it, or give the pipe's `{field.material}`."),
        "roughness_mm",
    )
    problems = [*found.problems, *(network.link_problem(row, *fault) for row in unknown)]
    return replace(found, sizes=pd.concat([found.sizes, sizes]) if len(found.sizes) else sizes, problems=problems)


def _bore_only_sizes(network: Network, bore_only: Flags, catalogue: Catalogue) -> pd.DataFrame:
    """The sizes of the links that are known by a bore alone.

    Such a pipe has no material, class or price, unless the user's own catalogue has just one pipe of that bore.
    """
    links, pipe = network.links[bore_only], is_pipe(network)[bore_only]
    inner = links["inner_mm"].fillna(links["dn_mm"])
    own = catalogue.pipes[catalogue.pipes["pn_bar"].notna() & bool(catalogue.settings.catalogue)]
    own = own.set_axis(own["inner_mm"].round(1).to_numpy())
    sizes = own[~own.index.duplicated(keep=False)].reindex(inner.round(1).where(pipe, -1)).set_axis(links.index)
    limit = pd.Series(catalogue.velocity_limit(inner.fillna(0).to_numpy()), links.index)
    return sizes.assign(
        material=sizes["material"].astype(object).where(sizes["material"].notna(), None),
        dn_mm=sizes["dn_mm"].fillna(links["dn_mm"]).fillna(inner),
        inner_mm=inner,
        wall_mm=links["wall_mm"].fillna(sizes["wall_mm"]),
        roughness_mm=links["roughness_mm"].fillna(sizes["roughness_mm"]),
        max_velocity_ms=sizes["max_velocity_ms"].fillna(limit.where(pipe)),
        installed_eur_m=sizes["installed_eur_m"].where(pipe, 0.0),
        built_up=sizes["built_up"].ne(False),
        estimate=sizes["estimate"].eq(True),
    )


def with_supply_sizes(network: Network, sizes: pd.DataFrame, settings: Settings) -> Network:
    """Give each link its size from `sizes`, which is indexed by link. `gh_c_assumed` marks the pipes whose C is
    assumed.
    """
    pipe = is_pipe(network)
    network = with_sizes(network, sizes.reindex(network.links.index))
    c = network.links["hazen_williams_c"].fillna(network.links["gh_hazen_williams_c"])
    needs_c = pipe & uses_hazen_williams(settings)
    return network.with_links(
        gh_hazen_williams_c=c.fillna(USUAL_C).where(needs_c),
        gh_c_assumed=c.isna() & needs_c,
        gh_sized=network.links["gh_sized"] & pipe,
    )


def model_of(network: Network, inputs: DesignInputs) -> Model:
    """The EPANET model of a network whose links all have a size."""
    roughness = network.link("gh_hazen_williams_c" if uses_hazen_williams(inputs.settings) else "gh_roughness_mm")
    return build_model(network, curves_of(inputs.lookup_tables["curves"]), network.link("gh_inner_mm"), roughness)
