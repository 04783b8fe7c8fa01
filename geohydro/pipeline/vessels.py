"""Bringing a stored design in line with the air vessels that `transient` simulates.

The command may be given another `transient.vessel_l` than the design had, and a design of an earlier version may lack
vessels in its bill. The stations, the bill, the summary and the findings that name a vessel then change together.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely

from geohydro.catalogue import Catalogue
from geohydro.cost import vessels as cost
from geohydro.cost.bill import TOTALS, UNPRICED, totals, unpriced_findings
from geohydro.cost.bill_rates import priced
from geohydro.findings import Rule
from geohydro.pipeline.later_results import with_design_findings
from geohydro.project.result_tables import Tables, summary_table
from geohydro.project.stored_settings import ProjectSettings
from geohydro.results import DesignInputs
from geohydro.sewer import plant, rules
from geohydro.sewer.network_rules import PUMP_UNKNOWN


@dataclass(frozen=True)
class Vessels:
    """The vessels that the `drawn` nodes and the settings ask for."""

    drawn: pd.DataFrame
    setup: ProjectSettings

    def of(self, tables: Tables) -> pd.DataFrame:
        """The air vessels of a stored design, as `cost.vessels.air_vessels` gives them."""
        nodes, stations = self._nodes(tables), self._stations(tables)
        return cost.air_vessels_of_segments(nodes, tables["gh_segments"], stations, self.setup.settings)

    def revise(self, tables: Tables) -> Tables:
        """The tables with these vessels in the place of those that they had."""
        if "gh_stations" in tables:
            tables = self._with_stations(tables)
        settings, lookup_tables = self.setup.settings, self.setup.lookup_tables
        inputs = DesignInputs(
            settings, Catalogue.of(lookup_tables["catalogue"], lookup_tables["materials"], settings), lookup_tables
        )
        vessels, old = self.of(tables), tables["gh_quantities"]
        if vessels.empty and not (old["item"] == cost.ITEM).any():
            return tables
        parts = [old[old["item"] != cost.ITEM], priced(cost.vessel_items(vessels, inputs), inputs)]
        rows = pd.concat([part for part in parts if len(part)] or [old[:0]], ignore_index=True)

        summary, place = tables["gh_summary"], shapely.get_coordinates(tables["gh_junctions"]["geometry"][:1])
        own = summary["key"].str.fullmatch(f"{TOTALS}|{cost.FIGURE}").to_numpy(bool)
        first = int(own.argmax()) if own.any() else len(summary)
        figures = summary_table([*cost.vessel_figures(vessels), *totals(rows, settings)]).reindex(
            columns=summary.columns
        )
        parts = [summary[:first], figures, summary[first:][~own[first:]]]
        summary = pd.concat([part.astype(object) for part in parts], ignore_index=True)
        found = [unpriced_findings(rows, place), *cost.rate_findings(vessels, inputs, place)]
        tables = with_design_findings(tables, (UNPRICED, cost.BUILT_IN_RATE), found, self.setup.settings.system)
        return tables | {"gh_quantities": rows, "gh_summary": summary}

    def _nodes(self, tables: Tables) -> pd.DataFrame:
        nodes, own = tables["gh_junctions"], ["vessel_l", "vessel_existing"]
        drawn = self.drawn.set_index(self.drawn["fid"].astype(float)).reindex(index=nodes["node_fid"], columns=own)
        return nodes.assign(**{name: drawn[name].to_numpy() for name in own})

    def _stations(self, tables: Tables) -> pd.DataFrame:
        """`gh_stations`, with the vessel of each station that has a main worked out again."""
        stations, settings = tables.get("gh_stations", pd.DataFrame()).copy(), self.setup.settings
        if stations.empty:
            return stations
        given = self._nodes(tables).set_index("id")["vessel_l"].astype(float)
        # No vessel is proposed for a pump that is itself a guess.
        unsafe = set(_findings_of(tables, rules.PROTECTION)["feature"]) - set(
            _findings_of(tables, PUMP_UNKNOWN)["feature"]
        )
        for row in stations[stations["length_m"] > 0].itertuples():
            litres = given.get(row.station, np.nan)
            vessel = plant.station_vessel(row.flow_lps, row.pump_head_m, litres, row.station in unsafe, settings)
            stations.loc[row.Index, list(plant.VESSEL_COLUMNS)] = [
                vessel.get(name, np.nan) for name in plant.VESSEL_COLUMNS
            ]
        return stations

    def _with_stations(self, tables: Tables) -> Tables:
        stations, old = self._stations(tables), _findings_of(tables, rules.PROTECTION)
        if stations.empty or np.allclose(stations["vessel_l"], tables["gh_stations"]["vessel_l"], equal_nan=True):
            return tables
        unsafe = stations.set_index("station").loc[old["feature"]]
        found = rules.PROTECTION.at(
            "nodes",
            old["feature"],
            shapely.get_coordinates(old["geometry"].to_numpy()),
            value=unsafe["surge_min_m"].to_numpy(),
            high=unsafe["surge_max_m"].to_numpy(),
            vessel=[plant.vessel_provided(litres) for litres in unsafe["vessel_l"]],
        )
        return with_design_findings(tables, (rules.PROTECTION,), [found], "sewer") | {"gh_stations": stations}


def _findings_of(tables: Tables, rule: Rule) -> pd.DataFrame:
    return tables["gh_findings"][tables["gh_findings"]["rule"] == rule.id]
