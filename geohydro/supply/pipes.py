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
from geohydro.supply.model import Model, as_stated, build_model, curves_of, is_pipe

USUAL_C = 130.0
"""Taken, with a finding, where neither a pipe nor its material has a Hazen-Williams C."""


def by_c(settings: Settings) -> bool:
    return settings.hydraulics.friction == "hazen-williams"


def as_meant(network: Network, settings: Settings) -> Network:
    """With the links `as_stated`. Under Hazen-Williams a roughness of 50 to 160 is a C, as EPANET has it."""
    roughness = network.links["roughness_mm"]
    is_c = roughness.between(*C_RANGE) & by_c(settings)
    c = network.links["hazen_williams_c"].fillna(roughness.where(is_c))
    return as_stated(network).with_links(hazen_williams_c=c, roughness_mm=roughness.mask(is_c))


def to_size(network: Network) -> Flags:
    return is_pipe(network) & ~has_size(network)


def is_bare(network: Network, settings: Settings) -> Flags:
    """The links that are known by a bore alone: pumps and valves, and pipes as EPANET has them."""
    plain = network.links[["material", "pn_bar"]].isna().all(axis=1).to_numpy() & has_size(network)
    return ~is_pipe(network) | (plain & settings.supply.dn_is_bore)


def given(network: Network, catalogue: Catalogue, least_pn_bar: Floats | float = 0.0) -> GivenSizes:
    """The size of every link that is not to be sized."""
    bare = is_bare(network, catalogue.settings)
    listed = network.with_links(**{name: network.links[name].mask(bare) for name in ("dn_mm", "inner_mm")})
    found = given_sizes(listed, catalogue, least_pn_bar)
    if not bare.any():
        return found
    sizes = _bare_sizes(network, bare, catalogue)
    unknown = sizes.index[sizes["roughness_mm"].isna() & is_pipe(network)[bare] & (not by_c(catalogue.settings))]
    fault = (
        tr("The roughness of the pipe is not known."),
        tr("Give it, or give the pipe's `{field.material}`."),
        "roughness_mm",
    )
    problems = [*found.problems, *(network.link_problem(row, *fault) for row in unknown)]
    return replace(found, sizes=pd.concat([found.sizes, sizes]) if len(found.sizes) else sizes, problems=problems)


def _bare_sizes(network: Network, bare: Flags, catalogue: Catalogue) -> pd.DataFrame:
    """A bare pipe has no material, class or price, unless the user's own catalogue has just one pipe of its bore."""
    links, pipe = network.links[bare], is_pipe(network)[bare]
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


def laid(network: Network, sizes: pd.DataFrame, settings: Settings) -> Network:
    """With a size for each link, from rows under the links' own. `gh_c_assumed` marks a C that nothing gave."""
    pipe = is_pipe(network)
    network = with_sizes(network, sizes.reindex(network.links.index))
    c = network.links["hazen_williams_c"].fillna(network.links["gh_hazen_williams_c"])
    needs_c = pipe & by_c(settings)
    return network.with_links(
        gh_hazen_williams_c=c.fillna(USUAL_C).where(needs_c),
        gh_c_assumed=c.isna() & needs_c,
        gh_sized=network.links["gh_sized"] & pipe,
    )


def model_of(network: Network, inputs: DesignInputs) -> Model:
    """The model of a laid network."""
    roughness = network.link("gh_hazen_williams_c" if by_c(inputs.settings) else "gh_roughness_mm")
    return build_model(network, curves_of(inputs.lookup_tables["curves"]), network.link("gh_inner_mm"), roughness)
