"""The sizes of a network's links: those that the user gave, and the columns that a size brings with it."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from geohydro.catalogue import Catalogue, describe
from geohydro.catalogue.rules import ASSUMED, CLASS_ASSUMED, CLOSED_UNSIZED
from geohydro.errors import Problem
from geohydro.findings import Findings
from geohydro.hydraulics import Flags, Floats, Ints
from geohydro.hydraulics.friction import gradient
from geohydro.locale import Text, tr
from geohydro.network.connection import is_open
from geohydro.network.model import Network
from geohydro.settings import Settings

_GIVEN = ["material", "dn_mm", "pn_bar", "inner_mm", "wall_mm", "roughness_mm"]
_DESIGN_STRESS_MPA = {"PE": 8.0, "LDPE": 3.2, "PVC": 10.0}
"""Those of PE 100 and PE 40, and the lower of the two that are in use for PVC."""
_GIVE_CLASS = Text("Give {field.material} and {field.pn_bar}, or {field.inner_mm}.")
_GIVE_BORE = Text("Give {field.inner_mm}, or list that one pipe in the catalogue.")
_GIVE_FRICTION = {
    "roughness_mm": Text(
        "Give a `{field.material}` whose `{field.roughness_mm}` is in the catalogue or the materials sheet, or the "
        "pipe's own."
    ),
    "hazen_williams_c": Text(
        "Give a `{field.material}` whose `{field.hazen_williams_c}` is in the catalogue or the materials sheet, or "
        "the pipe's own."
    ),
}
_SIZE_COLUMNS = [*_GIVEN, "hazen_williams_c", "max_velocity_ms", "pipe_eur_m", "built_up", "estimate"]


@dataclass(frozen=True)
class GivenSizes:
    sizes: pd.DataFrame
    """A row like the catalogue's for each link that has a size, indexed by link."""
    assumed: Flags
    """The links whose fields fit several pipes or name no material, or whose bore was taken as their DN."""
    problems: list[Problem]


def has_size(network: Network) -> Flags:
    return ~(np.isnan(network.link("dn_mm")) & np.isnan(network.link("inner_mm")))


def offers(network: Network, catalogue: Catalogue) -> tuple[Ints, Flags]:
    """Which pipes of the catalogue each link may take, given its own material and class.

    Returns a row number for each link, and a table whose rows are masks over the catalogue.
    """
    conditions = network.links[["material", "pn_bar"]]
    offer = conditions.groupby(["material", "pn_bar"], dropna=False, sort=False).ngroup().to_numpy()
    kinds = conditions.drop_duplicates().itertuples(index=False)
    return offer, np.array([catalogue.on_offer(name if isinstance(name, str) else None, pn) for name, pn in kinds])


def without_candidates(network: Network, catalogue: Catalogue) -> list[Problem]:
    """The refusals of links to be sized for which the catalogue has no pipe."""
    offer, offered = offers(network, catalogue)
    message = tr("The catalogue has no priced pressure pipe of the material and class that this pipe may take.")
    lacking = (offered.sum(axis=1) == 0)[offer] & ~has_size(network) & ~network.links["fid"].duplicated().to_numpy()
    rows, conditions = np.flatnonzero(lacking), network.links[["material", "pn_bar"]]
    first = dict(zip(offer[rows].tolist(), rows.tolist(), strict=True))
    remedies = {kind: _remedy(catalogue, *conditions.iloc[row]) for kind, row in first.items()}
    return [network.link_problem(row, message, remedies[offer[row]], "material") for row in rows.tolist()]


def _remedy(catalogue: Catalogue, material: Any, pn_bar: float) -> str:
    """The remedy for the first condition of `Catalogue.on_offer` that leaves no pipe."""
    pipes, sizing = catalogue.pipes, catalogue.settings.sizing
    names = (material,) if isinstance(material, str) else sizing.materials
    conditions = (
        (
            catalogue.is_material(*names) if names else True,
            tr("Check its `{field.material}`, or add that to the catalogue."),
        ),
        (pipes["pn_bar"].notna(), tr("Give `{field.pn_bar}` in the catalogue: a row with no class is a gravity pipe.")),
        (
            pipes["installed_eur_m"].notna(),
            tr("Give `{field.pipe_eur_m}` or `{field.installed_eur_m}` in the catalogue."),
        ),
        (
            (
                pipes["pn_bar"] >= sizing.min_pn_bar,
                tr("Lower the setting {setting.sizing.min_pn_bar} from {pn:g}.", pn=sizing.min_pn_bar),
            )
            if pd.isna(pn_bar)
            else (
                pipes["pn_bar"] == pn_bar,
                tr("Check its `{field.pn_bar}`, or add the class PN {pn:g} to the catalogue.", pn=pn_bar),
            )
        ),
    )
    left = np.ones(len(pipes), bool)
    for met, remedy in conditions:
        left = left & np.asarray(met)
        if not left.any():
            return remedy
    return tr("Lower the setting {setting.sizing.min_dn_mm} from {dn:g}.", dn=sizing.min_dn_mm)


def given_sizes(
    network: Network, catalogue: Catalogue, least_pn_bar: Floats | float = 0.0, gravity: Flags | bool = False
) -> GivenSizes:
    """Complete each given size from the catalogue; a link's own values win.

    Where several pipes fit, a new pipe is the cheapest of class `least_pn_bar` or more, and an existing one is refused.
    `gravity` links take the catalogue's pipes that have no class, if any fit.
    """
    classes = np.append(np.unique(catalogue.pipes["pn_bar"].dropna()), np.inf)
    least = classes[np.searchsorted(classes, np.nan_to_num(np.maximum(least_pn_bar, 0)))]
    conditions = network.links[_GIVEN].assign(existing=network.links["existing"].eq(True), least=least, gravity=gravity)
    conditions = conditions[has_size(network)]
    kind = conditions.groupby(list(conditions.columns), dropna=False, sort=False).ngroup().to_numpy()
    found = [_complete(link, catalogue) for link in conditions.drop_duplicates().to_dict("records")]
    sizes = pd.DataFrame([size for size, _ in found], columns=[*_SIZE_COLUMNS, "installed_eur_m", "assumed"])
    sizes = sizes.iloc[kind].set_axis(conditions.index)
    assumed = np.isin(np.arange(len(network.links)), sizes.index[sizes["assumed"].eq(True)])
    is_first_piece = ~network.links["fid"].duplicated().to_numpy()
    faults = [
        (row, found[number][1])
        for row, number in zip(conditions.index, kind.tolist(), strict=True)
        if is_first_piece[row]
    ]
    return GivenSizes(sizes, assumed, [network.link_problem(row, *fault) for row, fault in faults if fault])


def _complete(link: dict[Any, Any], catalogue: Catalogue) -> tuple[dict[str, Any], tuple[str, str, str] | None]:
    """The size of a link, and its fault if it has one: message, remedy and field."""
    own = {name: link[name] for name in _GIVEN if pd.notna(link[name])}
    fits, name = (
        _matching_pipes(own, link["gravity"], catalogue),
        describe(link["material"], link["dn_mm"], link["pn_bar"]),
    )
    if len(fits) > 1 and link["existing"] and not link["gravity"] and (known_values := _with_known_bore(own, fits)):
        own, fits = known_values, fits[:0]
    if len(fits) > 1 and link["existing"]:
        choices = ", ".join(describe(*pipe) for pipe in fits[["material", "dn_mm", "pn_bar"]].itertuples(index=False))
        remedy = tr(
            "Give `{field.material}` and `{field.pn_bar}`; or for all at once, a setting such as {example}.",
            example='values.material.PVC = "PVC PN10"',
        )
        return {}, (
            tr("The existing pipe {name} could be any of {choices}.", name=name, choices=choices),
            remedy,
            "material",
        )
    if len(fits):
        strong = fits[~(fits["pn_bar"] < max(link["least"], catalogue.settings.sizing.min_pn_bar))]
        choice = strong.sort_values("installed_eur_m") if len(strong) else fits.sort_values("pn_bar", ascending=False)
        # That one row happens to have a pressure pipe's size does not tell its material, but in the user's own list.
        by_chance = (
            "material" not in own and not link["gravity"] and not ("dn_mm" in own and catalogue.settings.catalogue)
        )
        size = {**choice.iloc[0], **own, "material": choice["material"].iloc[0], "assumed": len(fits) > 1 or by_chance}
    else:
        wall = _wall_of_class(own, catalogue) if link["existing"] else {}
        size = _unlisted(own | wall, catalogue)
        if wall:
            size |= {"inner_mm": own["dn_mm"] - 2 * wall["wall_mm"], "assumed": True}
    if "wall_mm" in own and "inner_mm" not in own and catalogue.material([size["material"]], "outer_dn")[0] == 1:
        size["inner_mm"] = size["dn_mm"] - 2 * size["wall_mm"]
    fault = _fault(size, name, catalogue)
    if fault and np.isnan(size["inner_mm"]) and _wall_of_class(own, catalogue):
        message, remedy, field = fault
        if_existing = tr("If it is in the ground, set `{field.existing}` or the setting {setting.assets.existing}.")
        fault = message, f"{remedy} {if_existing}", field
    return size, fault


def _with_known_bore(own: dict[str, Any], fits: pd.DataFrame) -> dict[str, Any]:
    """The values of an existing pipe that `fits` several rows, if its bore and friction are known all the same.

    Such a pipe is checked as it is, with no class unless it has its own. Otherwise the result is empty.
    """
    if "material" not in own:
        return own if {"inner_mm", "roughness_mm"} <= own.keys() else {}
    agreed = {name: fits[name].iloc[0] for name in ("inner_mm", "roughness_mm") if fits[name].nunique() == 1}
    if "wall_mm" in own and (fits["inner_mm"] < fits["dn_mm"]).all():
        agreed["inner_mm"] = own.get("dn_mm", np.nan) - 2 * own["wall_mm"]
    return agreed | own if "inner_mm" in agreed | own else {}


def _wall_of_class(own: dict[str, Any], catalogue: Catalogue) -> dict[str, float]:
    """The wall of a plastic pipe that is known by DN and class alone: e = DN P / (2 s + P), s being its design stress.

    PE of DN 110 and PN 10 has 6.5 mm, and LDPE 14.9 mm.
    """
    if not {"material", "dn_mm", "pn_bar"} <= own.keys() or {"inner_mm", "wall_mm"} & own.keys():
        return {}
    stresses = {catalogue.family(name): stress for name, stress in _DESIGN_STRESS_MPA.items()}
    stress, pressure = stresses.get(catalogue.family(own["material"])), own["pn_bar"] / 10
    return {"wall_mm": round(own["dn_mm"] * pressure / (2 * stress + pressure), 1)} if stress else {}


def _matching_pipes(own: dict[str, Any], gravity: bool, catalogue: Catalogue) -> pd.DataFrame:
    """The pipes of the catalogue that agree with a link's own values."""
    pipes = catalogue.pipes
    same_bore = (pipes["inner_mm"] - own.get("inner_mm", np.nan)).abs() < 0.051
    fits = pipes["dn_mm"] == own["dn_mm"] if "dn_mm" in own else same_bore
    if "material" in own:
        fits = fits & catalogue.is_material(own["material"], *([f"{own['material']}-sewer"] if gravity else []))
    if "pn_bar" in own:
        fits = fits & (pipes["pn_bar"] == own["pn_bar"])
    if not gravity:
        fits = fits & pipes["pn_bar"].notna()
    for preferred in (same_bore, pipes["pn_bar"].isna(), catalogue.is_material(*catalogue.settings.sizing.materials)):
        if (fits & preferred).any():
            fits = fits & preferred
    return pipes[fits]


def _unlisted(own: dict[str, Any], catalogue: Catalogue) -> dict[str, Any]:
    """The size of a pipe that is not in the catalogue. It takes the properties of its material, and has no price."""
    names = [own.get("material")]
    bore_is_dn = "inner_mm" not in own and catalogue.material(names, "outer_dn")[0] == 0
    inner = own["dn_mm"] if bore_is_dn else own.get("inner_mm", np.nan)
    size = {column: catalogue.material(names, column)[0] for column in ("roughness_mm", "hazen_williams_c")}
    size |= {"material": None, "dn_mm": inner, "inner_mm": inner, "built_up": True, "estimate": False} | own
    if "wall_mm" not in own and catalogue.material(names, "outer_dn")[0] == 1 and inner < size["dn_mm"]:
        size["wall_mm"] = (size["dn_mm"] - inner) / 2
    limit = catalogue.velocity_limit(np.array([size["dn_mm"] if np.isnan(inner) else inner]))[0]
    return size | {"max_velocity_ms": limit, "assumed": bore_is_dn}


def _fault(size: dict[str, Any], name: str, catalogue: Catalogue) -> tuple[str, str, str] | None:
    """The message, remedy and field of the first thing that is wrong with a size, or None."""
    friction = catalogue.friction_column
    material = size["material"]
    known = not material or catalogue.is_material(material).any() or catalogue.material([material], "outer_dn")[0] >= 0
    if np.isnan(size["inner_mm"]) and not known:
        remedy = tr(
            "Map it to a known one in the setting {setting.values}.material, or give `{field.inner_mm}` and "
            "`{field.roughness_mm}`."
        )
        message = tr(
            "The material {material!r} is not known, so the catalogue has no pipe {name}.", material=material, name=name
        )
        return message, remedy, "material"
    if np.isnan(size["inner_mm"]):
        return (
            tr("The catalogue has no pipe {name}.", name=name),
            tr("Correct it, add it there, or give `{field.inner_mm}`."),
            "dn_mm",
        )
    if not 0.5 <= size["inner_mm"] / size["dn_mm"] <= 1.5 or size["inner_mm"] < 5:
        named, unnamed = (
            Text("A bore of {bore:g} mm does not suit {name}."),
            Text("A bore of {bore:g} mm does not suit a pipe."),
        )
        message = (named if name else unnamed).filled(bore=size["inner_mm"], name=name).say()
        return message, tr("Give sizes in mm."), "inner_mm"
    if friction and np.isnan(size[friction]):
        remedy = _GIVE_FRICTION[friction].say()
        message = (
            tr("The roughness of {name} is not known.", name=name)
            if name
            else tr("The roughness of the pipe is not known.")
        )
        return message, remedy, "material"
    if size["roughness_mm"] > size["inner_mm"] / 10:
        message = tr("{roughness:g} mm is no roughness for this bore.", roughness=size["roughness_mm"])
        return message, tr("Give mm, not C."), "roughness_mm"
    return None


def with_sizes(network: Network, sizes: pd.DataFrame) -> Network:
    """Give each link its size and cost, from one row like the catalogue's for each link.

    Adds `gh_` and each of: material, dn_mm, pn_bar, inner_mm, wall_mm, roughness_mm, hazen_williams_c, max_velocity_ms,
    pipe_eur_m, built_up, estimate, unit_eur_m, cost_eur, sized, existing. An existing pipe costs nothing.
    """
    kinds = {"material": object, "built_up": bool, "estimate": bool}
    columns = {f"gh_{name}": sizes[name].to_numpy(kinds.get(name, float)) for name in _SIZE_COLUMNS}
    own_roughness = network.link("roughness_mm")
    columns["gh_roughness_mm"] = np.where(np.isnan(own_roughness), columns["gh_roughness_mm"], own_roughness)
    sized = ~has_size(network)
    existing = network.links["existing"].eq(True).to_numpy() & ~sized
    unit = np.where(existing, 0.0, sizes["installed_eur_m"].to_numpy(float))
    cost = unit * network.link("gh_length_m")
    return network.with_links(**columns, gh_unit_eur_m=unit, gh_cost_eur=cost, gh_sized=sized, gh_existing=existing)


def loss_per_metre(flow_lps: Floats, inner_mm: Floats, roughness_mm: Floats, c: Floats, settings: Settings) -> Floats:
    """Friction and the share of local losses, in m per m. `c` is read by Hazen-Williams alone."""
    law = settings.hydraulics
    friction = gradient(flow_lps / 1000, inner_mm / 1000, roughness_mm / 1000, law.viscosity_m2s, law.friction, c)
    return friction * (1 + law.local_loss_fraction)


def assumed_sizes(network: Network, assumed: Flags) -> Findings:
    """The findings on the links that `given_sizes` marked as assumed. The links must have their sizes."""
    material, dn = network.links["gh_material"].fillna(""), network.link("gh_dn_mm")
    links = network.links
    unlisted = links["material"].notna() & (links["pn_bar"].notna() | links["gh_pn_bar"].isna())
    remedy = pd.Series([_GIVE_CLASS, _GIVE_BORE]).to_numpy()[unlisted.to_numpy(int)]
    return ASSUMED.on_links(network, assumed, value=links["gh_inner_mm"], material=material, dn=dn, remedy=remedy)


def assumed_classes(network: Network) -> Findings:
    """One finding for each material and class that existing pipes took from the catalogue for want of their own."""
    links = network.links
    shown_by_bore = links["inner_mm"].notna() & (links["gh_inner_mm"] < links["gh_dn_mm"])
    taken = links[links["gh_existing"] & links["pn_bar"].isna() & links["gh_pn_bar"].notna() & ~shown_by_bore]
    alike = ["gh_material", "gh_pn_bar"]
    count = taken.groupby(alike)["fid"].transform("nunique").reindex(links.index)
    about = {"value": links["gh_pn_bar"], "material": links["gh_material"], "count": count}
    return CLASS_ASSUMED.on_links(network, taken.drop_duplicates(alike).index, **about)


def closed_unsized(network: Network) -> Findings:
    """The findings on closed pipes whose size the design chose, although no flow decides it."""
    links = network.links
    where = ~links["fid"].duplicated() & links["gh_sized"] & ~is_open(network)
    return CLOSED_UNSIZED.on_links(network, where, value=links["gh_dn_mm"])
