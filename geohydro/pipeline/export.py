"""A project as the input file of another program: EPANET for pressurised systems, SWMM for sewers."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from geohydro.catalogue.sizes import has_size
from geohydro.errors import InputError, refusal
from geohydro.exchange.code_page import export_encoding
from geohydro.exchange.epanet import Exported, write_inp
from geohydro.exchange.epanet.networks import of_irrigation, of_supply
from geohydro.exchange.epanet.passthrough import placeholders
from geohydro.locale import tr
from geohydro.network.connection import is_open
from geohydro.network.model import Network
from geohydro.pipeline.design import Job, compute, prepared
from geohydro.progress import Progress, part, silent
from geohydro.project.file import design_state, read_design
from geohydro.project.migrations import opened_project
from geohydro.project.result_tables import tabulate
from geohydro.project.stored_settings import read_project_settings
from geohydro.supply.demand_allocation import with_demands
from geohydro.supply.pipes import given_supply_sizes, to_size, with_inputs_interpreted, with_supply_sizes
from geohydro.supply.pumping import has_open_head
from geohydro.supply.refusals import model_problems
from geohydro.supply.sizing.choose import sized


@dataclass(frozen=True)
class Export:
    program: str
    warnings: list[str]
    difference_m: float = np.nan
    """The largest difference between the heads that EPANET computes from the file and ours."""
    hour: str = ""
    """The hour at which the heads were compared; empty for time zero."""


def export(path: Path, target: Path, progress: Progress = silent, encoding: str | None = None) -> Export:
    """Write the design of a project. A project with nothing left to size needs no design, and is written as it is."""
    encoding = export_encoding(encoding)
    if target.suffix.casefold() != ".inp":
        raise refusal(tr("An export is an input file of EPANET or SWMM."), tr("End its name with .inp."), target)
    try:
        with opened_project(path) as db:
            system = read_project_settings(db, path, {}).settings.system
    except InputError as error:
        raise error.within(path) from error
    if system == "sewer":
        from geohydro.exchange.swmm import write_swmm

        return Export("SWMM", write_swmm(read_design(path), target, encoding))
    with prepared(path, {}, part(progress, 0, 0.5), check=model_problems if system == "supply" else None) as job:
        progress("export", 0.5)
        exported = _supply(job) if system == "supply" else _irrigation(job)
        written = write_inp(exported, target, encoding)
    warnings = written.warnings
    if system == "irrigation" and np.any(exported.demand_lps < 0):
        warnings.append(tr("On demand a pipe carries less than its branches, so their junction has a negative demand."))
    return Export("EPANET", warnings, written.difference_m, str(written.hour) if written.hour.seconds else "")


def _supply(job: Job) -> Exported:
    """From the layers, whose links run as they were drawn, with what the design chose."""
    inputs, settings = job.inputs, job.inputs.settings
    network = with_demands(with_inputs_interpreted(job.network, settings), settings.supply).network
    placeholder_bores = np.where(
        to_size(network), placeholders(inputs.lookup_tables["epanet"], network.links["id"]), np.nan
    )
    if np.isfinite(placeholder_bores).any() and design_state(job.project.path) == "none":
        network = network.with_links(inner_mm=network.links["inner_mm"].fillna(pd.Series(placeholder_bores)))
    known = given_supply_sizes(network, inputs.catalogue)
    if to_size(network).any() or has_open_head(network).any():
        return of_supply(_as_designed(network, job), inputs)
    if known.assumed.any():  # the pressures pick the class, and so the bore
        return of_supply(sized(network, inputs, silent).network, inputs)
    return of_supply(with_supply_sizes(network, known.sizes, settings), inputs)


def _as_designed(network: Network, job: Job) -> Network:
    tables = read_design(job.project.path).tables
    segments = tables["gh_segments"].set_index("id").reindex(network.links["id"])
    heads = tables["gh_junctions"].set_index("id")["gh_head_m"].reindex(network.nodes["id"]).to_numpy()
    sizes = {name: segments[name].to_numpy() for name in ("gh_inner_mm", "gh_roughness_mm", "gh_hazen_williams_c")}
    return network.with_links(**sizes).with_nodes(head_m=network.nodes["head_m"].mask(has_open_head(network), heads))


def _irrigation(job: Job) -> Exported:
    network, path = job.network, job.project.path
    open_head = network.is_kind("pump") & np.isnan(network.node("head_m"))
    as_it_stands = has_size(network).all() and not open_head.any() and design_state(path) != "current"
    tables = tabulate(compute(job), "irrigation") if as_it_stands else read_design(path).tables
    return of_irrigation(tables, network.links["fid"].to_numpy()[~is_open(network)], job.inputs)
