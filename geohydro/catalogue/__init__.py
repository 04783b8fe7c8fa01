"""The pipes on offer, with their bores, limits and installed costs."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from geohydro.catalogue import trench
from geohydro.errors import InputError, Problem
from geohydro.hydraulics import Floats
from geohydro.locale import tr
from geohydro.settings import Settings
from geohydro.spelling import folded

C_RANGE = (50, 160)
"""Under Hazen-Williams a roughness in this range is a C, as EPANET has it."""


@dataclass(frozen=True)
class Catalogue:
    """The pipes and materials that a design may use.

    `pipes` has the columns of the catalogue, with the empty cells computed where they can be. Its column `built_up`
    marks the pipes whose installed cost is computed from the pipe and its trench. A pipe that cannot be priced has NaN
    for `installed_eur_m`.
    """

    pipes: pd.DataFrame
    materials: pd.DataFrame
    settings: Settings

    @classmethod
    def of(cls, pipes: pd.DataFrame, materials: pd.DataFrame, settings: Settings) -> "Catalogue":
        """Build it from the lookup tables of pipes and of materials, or refuse them."""
        incomplete = cls(pipes, materials, settings)
        names, dn = pipes["material"], pipes["dn_mm"]
        outer = incomplete.material(names, "outer_dn") == 1
        inner = pipes["inner_mm"].fillna((dn - 2 * pipes["wall_mm"]).where(outer))
        trench_eur = incomplete.trench(names, dn.to_numpy()).to_numpy() @ trench.rates(settings.cost).to_numpy()
        built_up = pipes["pipe_eur_m"] + trench_eur + np.nan_to_num(incomplete.material(names, "protection_eur_m"))
        is_c = pipes["roughness_mm"].between(*C_RANGE) & (settings.hydraulics.friction == "hazen-williams")
        c = pipes["hazen_williams_c"].fillna(pipes["roughness_mm"].where(is_c))
        pipes = pipes.assign(
            pn_bar=pipes["pn_bar"].where(pipes["pn_bar"] > 0),  # a class of 0 is none: a gravity pipe
            inner_mm=inner,
            wall_mm=pipes["wall_mm"].fillna(((dn - inner) / 2).where(outer & (inner < dn))),
            roughness_mm=pipes["roughness_mm"].mask(is_c).fillna(pd.Series(incomplete.material(names, "roughness_mm"))),
            hazen_williams_c=c.fillna(pd.Series(incomplete.material(names, "hazen_williams_c"))),
            max_velocity_ms=pipes["max_velocity_ms"].fillna(pd.Series(incomplete.velocity_limit(inner.to_numpy()))),
            installed_eur_m=pipes["installed_eur_m"].fillna(built_up),
            built_up=pipes["installed_eur_m"].isna(),
            estimate=pipes["estimate"].eq(True),
        )
        catalogue = cls(pipes, materials, settings)
        if problems := catalogue._problems(outer):
            raise InputError(problems)
        return catalogue

    @property
    def friction_column(self) -> str | None:
        """The column that every pressure pipe must have. A town supply that lacks a C takes a usual one."""
        if self.settings.hydraulics.friction != "hazen-williams":
            return "roughness_mm"
        return None if self.settings.system == "supply" else "hazen_williams_c"

    @cached_property
    def _material_rows(self) -> dict[str, int]:
        rows = {}
        for row, aliases in enumerate(self.materials["aliases"].fillna("")):
            rows.update({folded(alias): row for alias in aliases.split("|") if alias})
        return rows | {folded(name): row for row, name in enumerate(self.materials["material"])}

    def family(self, name: str) -> str:
        """One spelling for all the names of a material: `HDPE` and `pe` give the same."""
        row = self._material_rows.get(folded(name))
        return folded(name if row is None else self.materials["material"].iloc[row])

    def material(self, names: Iterable[Any], column: str) -> Floats:
        """The value of a numeric or boolean column of the materials table for each name, or NaN for an unknown
        material.
        """
        codes, unique = pd.factorize(np.asarray(names, object))
        rows = [self._material_rows.get(folded(name), -1) for name in unique]
        values = np.append(self.materials[column].astype(float).to_numpy(), np.nan)
        return values[np.array([*rows, -1])[codes]]

    def is_material(self, *names: str) -> np.ndarray:
        """Which pipes of the catalogue are of one of these materials."""
        return np.isin(self._families, [self.family(name) for name in names])

    @cached_property
    def _families(self) -> np.ndarray:
        return np.array([self.family(name) for name in self.pipes["material"]])

    def velocity_limit(self, inner_mm: Floats) -> Floats:
        """The highest velocity for a bore (circular Δ22200/1977, §4)."""
        bores, limits = np.array(self.settings.hydraulics.max_velocity_ms).T
        return limits[np.minimum(np.searchsorted(bores, inner_mm), len(limits) - 1)]

    def trench(self, names: Iterable[Any], dn_mm: Floats, depth_m: Floats | None = None) -> pd.DataFrame:
        """Quantities for a metre of each pipe's trench, at its standard depth or at `depth_m`."""
        diameter = dn_mm / 1000
        depth, width, bedding = (
            diameter + self.material(names, column) for column in ("trench_depth_m", "trench_width_m", "bedding_m")
        )
        return trench.quantities(diameter, depth if depth_m is None else depth_m, width, bedding, self.settings.cost)

    def on_offer(self, material: str | None = None, pn_bar: float = np.nan) -> np.ndarray:
        """Which pipes sizing may take for a pressure pipe. A pipe's own material and class win over the settings."""
        sizing, classes = self.settings.sizing, self.pipes["pn_bar"]
        offered = self.pipes["installed_eur_m"].notna() & (self.pipes["dn_mm"] >= sizing.min_dn_mm)
        offered &= classes >= sizing.min_pn_bar if np.isnan(pn_bar) else classes == pn_bar
        names = (material,) if material else sizing.materials
        return offered.to_numpy() & (self.is_material(*names) if names else True)

    def _problems(self, outer: np.ndarray) -> list[Problem]:
        pipes = self.pipes
        keys = pd.DataFrame({"family": self._families, "dn": pipes["dn_mm"], "pn": pipes["pn_bar"]})
        bore = pipes["inner_mm"] / pipes["dn_mm"]
        faults = [
            (pipes["inner_mm"].isna(), "inner_mm", tr("The pipe has no bore."), tr("Give it.")),
            (
                (bore < 0.5) | (bore > np.where(outer, 1, 1.5)),
                "inner_mm",
                tr("The bore does not suit DN."),
                tr("Give mm."),
            ),
            (
                pipes["roughness_mm"] > pipes["inner_mm"] / 10,
                "roughness_mm",
                tr("It is too rough."),
                tr("Give mm, not C."),
            ),
            (
                keys.duplicated(),
                "dn_mm",
                tr("The pipe is listed twice."),
                tr("Delete one row, or name its material apart."),
            ),
            (
                pipes["installed_eur_m"].isna() & pipes["pipe_eur_m"].notna(),
                "installed_eur_m",
                tr("The trench of this material is not known, so the pipe cannot be priced."),
                tr("Give its installed cost, or add its material to the materials sheet."),
            ),
        ]
        if friction := self.friction_column:
            unknown = pipes[friction].isna() & pipes["pn_bar"].notna()
            faults.append(
                (
                    unknown,
                    friction,
                    tr("The pipe's friction is unknown."),
                    tr("Give it, or add its material to the materials sheet."),
                )
            )
        file = self.settings.catalogue or None
        problems = [
            Problem(message, remedy, file, "catalogue", describe(pipe.material, pipe.dn_mm, pipe.pn_bar), None, field)
            for broken, field, message, remedy in faults
            if broken.any()
            for pipe in pipes[broken].itertuples()
        ]
        known = ", ".join(pipes["material"].unique())
        return problems + [
            Problem(
                tr("The setting {setting.sizing.materials} names {name!r}, which the catalogue lacks.", name=name),
                tr("It has {materials}.", materials=known),
            )
            for name in self.settings.sizing.materials
            if not self.is_material(name).any()
        ]


def describe(material: Any, dn_mm: float, pn_bar: float) -> str:
    """A pipe in a few words, such as `PE DN 110 PN 10`. What is not known is left out."""
    numbers = [f"{name} {value:g}" for name, value in (("DN", dn_mm), ("PN", pn_bar)) if not np.isnan(value)]
    return " ".join([material, *numbers] if isinstance(material, str) else numbers)
