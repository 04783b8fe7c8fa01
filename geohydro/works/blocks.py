"""Thrust blocks as in the Amvrakia study; circular Δ22200/1977, §6, asks for them. In tonnes and metres."""

import numpy as np
import pandas as pd

from geohydro.errors import InputError, Problem
from geohydro.hydraulics import Floats, Ints
from geohydro.locale import tr
from geohydro.results import DesignInputs

_TYPE_OF = {"reducer": "b", "valve": "d"}
_SIDE_WIDENING_M = 0.25
"""What the taper of a type A block adds to the depth on which its sides rub."""
_SPAN_M = 0.60
"""Added to the pipe's diameter for the span over which a block of type B or D bends."""
_STEEL_COVER_M = 0.05
_AROUND_PIPE_M = 0.2
"""A block through which the pipe passes is higher than the pipe by this at least."""


def thrust_t(pressure_m: Floats, inner_mm: Floats, inner2_mm: Floats, angle_deg: Floats) -> Floats:
    """The thrust `P π (D1² - D2²) / 4`, which for a bend is multiplied by `2 sin(φ/2)`.

    D2 is NaN except at a reducer, and φ except at a bend. For example, at 150 m a bend of 90° in a bore of 300 mm takes
    14.99 t.
    """
    area = np.pi * (inner_mm**2 - np.nan_to_num(inner2_mm) ** 2) / 4e6
    return pressure_m * area * np.where(np.isnan(angle_deg), 1, 2 * np.sin(np.radians(angle_deg) / 2))


def block_types(inputs: DesignInputs) -> pd.DataFrame:
    """The standard blocks with what they hold in the soil of the settings: the rows of `gh_block_types`.

    A2 (1.00 wide, 0.70 high, 0.55 m² in plan) has 1.10 t of base friction, 1.54 of side friction and 2.55 of passive
    pressure, so it holds 5.19 / 1.2 = 4.33 t.
    """
    blocks, soil = inputs.lookup_tables["blocks"], inputs.settings.works
    if problems := block_problems(inputs):
        raise InputError(problems)
    width, height, a, tapered = blocks["width_m"], blocks["height_m"], blocks["a_m"], blocks["type"] == "a"
    taper = blocks["b_m"].where(tapered, 0.0)
    plan = width * a + (width + blocks["contact_m"].fillna(0)) * taper / 2
    weight = plan * (soil.concrete_t_m3 * height + soil.soil_t_m3 * soil.block_cover_m)
    base = soil.base_friction * weight
    side = 2 * soil.side_friction_t_m2 * height * (a + _SIDE_WIDENING_M * tapered)
    pressure = soil.passive_factor * soil.soil_t_m3 * width
    passive = soil.passive_share * pressure * (soil.block_cover_m * height + height**2 / 2)
    resistance = (base + side + passive) / soil.sliding_safety
    # About the far edge of the base, with the thrust at half the height and the weight no further off than a / 2.
    righting = weight * a / 2 + side * height / 2 + pressure * (soil.block_cover_m * height**2 / 2 + height**3 / 6)
    moment = (resistance * (blocks["dn_mm"] / 1000 + _SPAN_M) / 4).mask(tapered)
    return blocks.assign(
        plan_m2=plan,
        base_t=base,
        side_t=side,
        passive_t=passive,
        resistance_t=resistance,
        bearing_t=width * height * soil.bearing_t_m2,
        overturning_t=righting / (height / 2) / soil.overturning_safety,
        moment_tm=moment,
        steel_cm2=0.63 * moment / (a - _STEEL_COVER_M),
        concrete_m3=plan * height,
        steel_kg=blocks["steel_kg"].fillna(0.0),
    )


def block_problems(inputs: DesignInputs) -> list[Problem]:
    """The faults of the lookup table `blocks`."""
    blocks, file = inputs.lookup_tables["blocks"], inputs.settings.blocks or None
    tapered = blocks["type"] == "a"
    faults = [
        (blocks["block"].duplicated(), "block", tr("The block is listed twice."), tr("Name each apart.")),
        *(
            (tapered & blocks[name].isna(), name, tr("Type A needs it."), tr("Give it, or 0."))
            for name in ("b_m", "contact_m")
        ),
        *(
            (~tapered & blocks[name].isna(), name, tr("Types B and D need it."), tr("Give it."))
            for name in ("dn_mm", "steel_kg")
        ),
    ]
    return [
        Problem(message, remedy, file, "blocks", block, None, field)
        for broken, field, message, remedy in faults
        for block in blocks["block"][broken]
    ]


def choose_blocks(blocks: pd.DataFrame, kind: np.ndarray, thrust: Floats, outer: Floats) -> tuple[Ints, Floats]:
    """For each fitting, the row of the smallest block of its type that holds its thrust, or -1.

    The second array is the greatest thrust that any suitable block holds.
    """
    holds = blocks[["resistance_t", "bearing_t", "overturning_t"]].min(axis=1).to_numpy()
    wanted = np.select([kind == name for name in _TYPE_OF], list(_TYPE_OF.values()), "a")
    of_type = {name: wanted == name for name in ("a", *_TYPE_OF.values())}
    chosen, most = np.full(len(thrust), -1), np.zeros(len(thrust))
    for row in np.argsort(-blocks["concrete_m3"].to_numpy(), kind="stable").tolist():
        name, height = blocks["type"].iloc[row], blocks["height_m"].iloc[row]
        suits = of_type[name] & ((name == "a") | (outer + _AROUND_PIPE_M <= height))
        chosen[suits & (thrust <= holds[row])] = row
        most = np.maximum(most, holds[row] * suits)
    return chosen, most


def steel_kg(blocks: pd.DataFrame, chosen: Ints, thrust: Floats, dn_mm: Floats) -> Floats:
    """The steel of each chosen block, raised in proportion where its bending moment exceeds the standard block's."""
    steel, moment = (np.append(blocks[name], np.nan)[chosen] for name in ("steel_kg", "moment_tm"))
    return steel * np.fmax(thrust * (dn_mm / 1000 + _SPAN_M) / 4 / np.maximum(moment, 1e-9), 1)
