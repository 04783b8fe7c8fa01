"""What the design rests on: the settings in force, and the pipes that it uses."""

from functools import partial
from pathlib import PurePosixPath
from typing import Any

import numpy as np
import pandas as pd
from pydantic_core import to_jsonable_python

from geohydro.fields.declare import real, text
from geohydro.locale import Text
from geohydro.project.stored_settings import file_keys, flat_settings, lookup_table_declarations
from geohydro.report.chapters import pressure_tests
from geohydro.report.chapters.bill import leaves_rock_unfilled
from geohydro.report.context import NO, YES, ReportContext
from geohydro.report.document import Block, DataTable
from geohydro.report.typography import unit_in
from geohydro.settings.resolve import declared
from geohydro.works.pressure_tests import PressureTest

MODULUS = real("modulus", "Elastic modulus", "GPa")
_NO_ASSUMPTIONS = (
    "system",
    "report",
    "registry",
    "layers",
    "fields",
    "units",
    "values",
    "assets",
    "transient",
    "reliability",
    "epanet",
)
_CHOICES = {
    "rotation": Text("Rotation"),
    "clement": Text("On demand (Clément)"),
    "colebrook": Text("Colebrook-White"),
    "swamee-jain": Text("Swamee-Jain"),
    "chen": Text("Chen"),
    "hazen-williams": Text("Hazen-Williams"),
    "manning": Text("Manning"),
    "circular": Text("As in the circular"),
    "michaud": Text("Michaud"),
    "area": Text("Area of influence"),
    "length": Text("Length"),
    "max_day": Text("Peak day"),
    "mean": Text("Mean day"),
    "economic": Text("Least present cost"),
    "velocity": Text("By velocity"),
    "share": Text("A share"),
    "fittings": Text("Fitting by fitting"),
    "both": Text("Both"),
    "design": Text("Design flows"),
    "alone": Text("No other draw"),
    "flow": Text("The flow falls"),
    "opening": Text("The opening falls"),
}
_FIELDS = (
    text("section", "of the settings|Section"),
    text("label", "Assumption"),
    text("value", "Value"),
    text("unit", "Unit"),
    text("remark", "Remark"),
    text("key", "Setting"),
)


def _idle(report: ReportContext) -> set[str]:
    """Sections and settings that played no part in this design."""
    settings, system, sewer = report.settings, report.system, report.system == "sewer"
    pumps = report.nodes["kind"].isin(["pump", "booster", "pump_station"]).any()
    unless = {
        "curves": bool(settings.curves),
        "economics station": pumps,
        "irrigation.quality irrigation.simple_outlets": settings.irrigation.demand == "clement",
        "surge.hydrant_closure_s surge.valve_closure_s surge.large_valve_closure_s surge.large_valve_mm "
        "surge.branch_valves surge.small_branch surge.sealing_factor surge.reflecting_ratio "
        "economics.flat_range": system == "irrigation",
        "works.test_margin_bar": system != "irrigation" and not pressure_tests.is_earlier(report),
        "cost.spoil_eur_m3": not leaves_rock_unfilled(report),
        "surge.method surge.protect": system != "supply",
        "economics.station_loss_m economics.efficiency economics.power_margin hydraulics.min_velocity_ms "
        "hydraulics.max_velocity_ms works.hydrant_dn_mm": not sewer,
        "sewer.roughness_mm sewer.viscosity_m2s": settings.sewer.friction == "colebrook",
        "sewer.manning_n sewer.varying_n": settings.sewer.friction == "manning",
        "hydraulics sizing surge": not sewer or report.segments["gh_kind"].eq("rising_main").any(),
    }
    other_sheets = file_keys() - {"dem", *(table.name for table in lookup_table_declarations(system))}
    return {
        *_NO_ASSUMPTIONS,
        *other_sheets,
        *(key for keys, used in unless.items() if not used for key in keys.split()),
    }


def _words(report: ReportContext, value: Any, depth: int = 0) -> str:
    if isinstance(value, list):
        parts = [_words(report, each, depth + 1) for each in value]
        return (
            f"({'; '.join(parts)})" if depth else " ".join(parts) if parts and parts[0][:1] == "(" else "; ".join(parts)
        )
    if isinstance(value, bool):
        return (YES if value else NO).say(report.language)
    return "" if value is None else report.say("{value}", value=value)


def settings_grid(report: ReportContext, title: str, only: str | None = None) -> list[DataTable]:
    """The settings that the design used, or those of `only` one section."""
    given, idle = flat_settings(report.settings), set() if only else _idle(report)
    values = dict(given)
    values["hydraulics.min_velocity_ms"] = report.settings.min_velocity_ms
    values["sewer.infiltration_fraction"] = report.settings.sewer.infiltration_share
    if not pressure_tests.is_earlier(report):
        values["works.test_top_factor"] = PressureTest.of(report.settings).top_factor
    rows = []
    for key, info, section in declared():
        head = key.partition(".")[0]
        if report.system not in section.systems or {key, head} & idle or head != (only or head):
            continue
        value, extra = values[key], info.json_schema_extra
        is_default = given[key] == to_jsonable_python(info.default)
        remark = "" if is_default else report.say("Set for this project")
        if extra["unconfirmed"] and is_default:
            remark = report.say("Unconfirmed default")
        if key in file_keys():
            built_in = report.say("Built in") if key not in ("dem", "curves") else "–"
            value, remark = PurePosixPath(value).name or built_in, ""
        elif isinstance(value, str) and value in _CHOICES:
            value = _CHOICES[value].say(report.language)
        label = report.say(extra["label"])
        shown = value if type(value) in (int, float) else _words(report, value) or "–"
        rows.append(
            (section.label.say(report.language), label, shown, unit_in(extra["unit"], report.language), remark, key)
        )
    table = pd.DataFrame(rows, columns=[field.name for field in _FIELDS])
    note = report.say(
        "A dash: not given, so it is worked out or does not apply. An unconfirmed default has not been checked "
        "against its source: the designer must confirm it."
    )
    grid = partial(report.grid, None, rows=table, title=title, derived=_FIELDS, group="section", note=note)
    # The signed book names no key. The workbook is the designer's own tool, and gives each.
    return [
        *grid("section label value unit remark", only="pdf"),
        *grid("section label value unit remark key", only="xlsx"),
    ]


def _pipes_used(report: ReportContext) -> list[DataTable]:
    keys = [
        "size",
        "gh_material",
        "gh_dn_mm",
        "gh_pn_bar",
        "gh_existing",
        "gh_inner_mm",
        "gh_wall_mm",
        "gh_roughness_mm",
        "gh_wave_speed_ms",
    ]
    pipes = report.pipes[report.pipes["gh_length_m"] > 0]
    rows = pipes.groupby(keys, dropna=False)["gh_length_m"].sum().reset_index().sort_values(keys[1:4])
    modulus = report.catalogue.material(rows["gh_material"], "modulus_gpa")
    rows = rows.assign(
        modulus=np.where(rows["gh_wave_speed_ms"].isna(), np.nan, modulus),
        gh_existing=rows["gh_existing"] if rows["gh_existing"].eq(True).any() else None,
    )
    surge = report.settings.surge
    return report.grid(
        "gh_segments",
        "size gh_existing gh_inner_mm=D gh_wall_mm=e gh_roughness_mm=k modulus=E gh_wave_speed_ms=a gh_length_m=L",
        rows,
        title=report.say("Pipes used"),
        derived=[MODULUS],
        sums="gh_length_m",
        note=report.say(
            "a = √(K/ρ) / √(1 + c K D / (E e)), with K = {k} GPa, ρ = 1000 kg/m³, c = {c}. A class of 1 bar is taken "
            "as 10 m of water.",
            k=surge.bulk_modulus_gpa,
            c=surge.restraint,
        )
        * bool(rows["gh_wave_speed_ms"].notna().any()),
    )


def assumptions(report: ReportContext) -> list[Block]:
    return [
        report.chapter("Assumptions"),
        *_pipes_used(report),
        *settings_grid(report, report.say("Assumptions in force")),
    ]
