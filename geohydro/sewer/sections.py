"""The sections and sizes that the user gave to sewers, and the friction law of each."""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np
import pandas as pd

from geohydro.catalogue.sizes import GivenSizes, given_sizes, has_size
from geohydro.errors import Problem
from geohydro.hydraulics import Flags, Floats, Ints
from geohydro.hydraulics.partfull import PartFullLaw
from geohydro.hydraulics.sections import Section
from geohydro.locale import tr
from geohydro.network.faults import problems_of
from geohydro.network.model import Network
from geohydro.results import DesignInputs
from geohydro.settings.sewer import Sewer
from geohydro.sewer.inverts import is_verified
from geohydro.sewer.kinds import is_existing, is_first, is_link, is_rising, is_structure

SECTION = ["gh_shape", "gh_width_mm", "gh_side_slope"]
"""With `gh_inner_mm`, which is the inner height, these columns describe a section."""
_WIDTH_OVER_HEIGHT = {"egg": 2 / 3, "horseshoe": 1.0}
_ASSUMED_SDR = 34
"""The outer diameter of a plastic sewer over its wall, where the wall is not known."""
_SMALLEST_MM = 20.0

_law = lru_cache(256)(PartFullLaw)


def laws(rows: pd.DataFrame, settings: Sewer) -> Iterator[tuple[Ints, PartFullLaw]]:
    """Group the rows by shape and proportions, and yield each group with its law. No `gh_shape` means a circle."""
    rows = rows.reindex(columns=[*SECTION, "gh_inner_mm"])
    shape = rows["gh_shape"].astype(object).where(rows["gh_shape"].notna(), "circular")
    width = (rows["gh_width_mm"] / rows["gh_inner_mm"]).where(shape != "circular").fillna(1.0)
    keys = pd.DataFrame({"shape": shape, "width": width, "side": rows["gh_side_slope"].fillna(0.0)})
    for key, members in keys.groupby(list(keys.columns)).indices.items():
        section = Section(*key)
        yield np.asarray(members), _law(settings.friction, settings.varying_n, settings.viscosity_m2s, section)


def full_area_m2(rows: pd.DataFrame, settings: Sewer) -> Floats:
    area = rows["gh_inner_mm"].to_numpy(float) / 1000
    for members, law in laws(rows, settings):
        area[members] = law.area(area[members])
    return area


def is_circular(rows: pd.DataFrame) -> Flags:
    shape = rows.reindex(columns=["gh_shape"])["gh_shape"]
    return (shape.isna() | shape.eq("circular")).to_numpy(bool)


def nominal_mm(rows: pd.DataFrame, settings: Sewer) -> Floats:
    """The size by which sections are compared: the DN of a circle, else the diameter of a circle of the same area."""
    return np.where(is_circular(rows), rows["gh_dn_mm"], 1000 * np.sqrt(4 * full_area_m2(rows, settings) / np.pi))


def roughness_of(sewers: Network, settings: Sewer) -> Floats:
    """The roughness of each link as the friction law takes it, Manning's n or k in m: its own, else the setting."""
    if settings.friction == "manning":
        return np.nan_to_num(sewers.link("manning_n"), nan=settings.manning_n)
    return np.nan_to_num(sewers.link("roughness_mm"), nan=settings.roughness_mm) / 1000


def with_sections(network: Network) -> Network:
    """Add the columns of `SECTION`. A section that is not circular gets its height as its `dn_mm` and `inner_mm`.

    Both are empty if a dimension that the shape needs is missing, and for a weir or a link with no pipe.
    """
    links, has_section = network.links, ~is_link(network, "weir", "virtual")
    shape = links["section_shape"].astype(object).where(links["section_shape"].notna(), "circular")
    dn, inner, height, width = (network.link(name) for name in ("dn_mm", "inner_mm", "height_mm", "width_mm"))
    circular, usual_ratio = (shape == "circular").to_numpy(), shape.map(_WIDTH_OVER_HEIGHT).to_numpy(float)
    bore = np.where(has_size(network), inner, np.fmax(height, width))
    for fallback in (width / usual_ratio, inner, dn):
        height = np.where(np.isnan(height), fallback, height)
    width = np.where(np.isnan(width), height * usual_ratio, width)
    side = np.where(shape == "trapezoid", network.link("side_slope"), 0.0)
    height = np.where(np.isnan(width + side), np.nan, height)
    return network.with_links(
        dn_mm=np.where(has_section, np.where(circular, dn, height), np.nan),
        inner_mm=np.where(has_section, np.where(circular, bore, height), np.nan),
        gh_shape=shape.where(has_section & ~is_rising(network), None),
        gh_width_mm=np.where(
            is_link(network, "weir"), links["width_mm"], np.where(has_section & ~circular, width, np.nan)
        ),
        gh_side_slope=np.where(has_section & (shape == "trapezoid"), side, np.nan),
    )


def section_problems(network: Network) -> list[Problem]:
    """The refusals of sections that are incomplete or impossible. The links must have the columns of `SECTION`."""
    shape, circular, sized = network.links["gh_shape"], is_circular(network.links), has_size(network)
    height, width = network.link("inner_mm"), network.link("gh_width_mm")
    shapeless = network.links["section_shape"].isna().to_numpy() & shape.notna().to_numpy()
    faults = (
        (
            is_rising(network) & ~network.links["section_shape"].fillna("circular").eq("circular").to_numpy(),
            tr("A rising main must be circular."),
            tr("Empty the field."),
            "section_shape",
        ),
        (
            shapeless & (np.abs(network.link("height_mm") - network.link("width_mm")) > 1),
            tr("The height and the width of the pipe differ, but it has no shape."),
            tr("Give its shape, such as egg or box."),
            "section_shape",
        ),
        (
            ~circular & ~sized & ~is_existing(network),
            tr("The section lacks a measure, and only circular pipes are sized."),
            tr("Give `{field.height_mm}` and `{field.width_mm}`, and for a trapezoid `{field.side_slope}`."),
            "height_mm",
        ),
        (
            (~circular & (height < _SMALLEST_MM)) | (width < _SMALLEST_MM),
            tr("The section measures less than {least:g} mm.", least=_SMALLEST_MM),
            tr("Give `{field.height_mm}` and `{field.width_mm}` in mm."),
            "width_mm",
        ),
        (
            shape.isin(["vaulted", "u_shaped"]).to_numpy() & (height < width / 2),
            tr("The section is lower than its half circle, whose diameter is its width."),
            tr("Correct the height or the width."),
            "height_mm",
        ),
    )
    return problems_of(faults, network.link_problem, is_first(network))


def given_sewer_sizes(sewers: Network, inputs: DesignInputs) -> GivenSizes:
    """The sizes that the user gave to the links other than rising mains, with the columns of `SECTION`.

    The catalogue completes the data of a circular pipe, but an existing pipe never takes its material from there. A
    pipe that is only checked need not be in the catalogue.
    """
    links = sewers.links
    sewers = sewers.with_links(roughness_mm=links["roughness_mm"].fillna(inputs.settings.sewer.roughness_mm))
    found, existing = given_sizes(sewers, inputs.catalogue, gravity=True), is_existing(sewers)
    unlisted = found.sizes["inner_mm"].reindex(links.index).isna().to_numpy() & (existing | is_verified(sewers))
    outside_catalogue = ~is_circular(links) | is_structure(sewers) | (existing & links["material"].isna().to_numpy())
    own = has_size(sewers) & (unlisted | outside_catalogue)

    dn, inner, wall = sewers.link("dn_mm"), sewers.link("inner_mm"), sewers.link("wall_mm")
    outer_dn = inputs.catalogue.material(links["material"], "outer_dn")
    bore_is_dn = (outer_dn == 0) & (found.sizes["inner_mm"].reindex(links.index) == dn).to_numpy()
    guessed = np.isnan(inner) & ~is_structure(sewers) & np.where(outer_dn == 1, np.isnan(wall), outer_dn != 0)
    walls = np.where(outer_dn == 1, 2 * np.where(np.isnan(wall), dn / _ASSUMED_SDR, wall), 0)
    inner = np.where(np.isnan(inner), dn - walls, inner)
    wall = np.where(np.isnan(wall) & (outer_dn == 1) & ~guessed & (inner < dn), (dn - inner) / 2, wall)
    dn = np.where(np.isnan(dn), inner, dn)
    stated = sewers.links[["material", "pn_bar", "roughness_mm"]].assign(
        dn_mm=dn, inner_mm=inner, wall_mm=wall, built_up=True, estimate=False
    )
    listed = found.sizes[~own[found.sizes.index]]
    sizes = pd.concat([part for part in (listed, stated[own]) if len(part)] or [listed]).sort_index()
    sizes = sizes.reindex(columns=listed.columns).join(links.reindex(columns=SECTION))

    unsuited = own & is_first(sewers) & ((inner < _SMALLEST_MM) | (inner < 0.5 * dn) | (inner > 1.5 * dn))
    self_described = set(links["fid"][own].tolist())
    problems = [problem for problem in found.problems if problem.fid not in self_described] + [
        sewers.link_problem(
            row,
            tr("A bore of {bore:g} mm does not suit the pipe.", bore=inner[row]),
            tr("Give sizes in mm."),
            "inner_mm",
        )
        for row in np.flatnonzero(unsuited).tolist()
    ]
    known_bore = existing & bore_is_dn
    return GivenSizes(sizes, np.where(own, guessed, found.assumed & ~known_bore), problems)
