"""The kept lines of an imported file, put back among the sections of an export."""

from collections import defaultdict
from typing import Any

import numpy as np
import pandas as pd

from geohydro.exchange.epanet.dialect import switched_links
from geohydro.exchange.epanet.passthrough import (
    DESIGN_HOUR,
    LINK_NOTE,
    LINK_STATE,
    NODE_NOTE,
    PLACEHOLDER,
    references,
    state_word,
)
from geohydro.exchange.epanet.text import ASIDE, PROSE, Ids, Line, is_number, option
from geohydro.exchange.epanet.units import units_of, what_versions_read_differently
from geohydro.hydraulics import Floats, manning
from geohydro.locale import tr
from geohydro.network.connection import listed
from geohydro.supply.friction import SMOOTHEST_MM
from geohydro.supply.inp import FLOW_UNITS, Sections, Units, number
from geohydro.supply.model import PIPES, Model

_BY_ELEMENT = ("DEMANDS", "EMITTERS", "RESERVOIRS", "TANKS", NODE_NOTE, LINK_NOTE, LINK_STATE, PLACEHOLDER)


class Passthrough:
    """The lines in the lookup table `epanet`. `warnings` collects what cannot be put back into an export."""

    def __init__(self, lookup_table: pd.DataFrame) -> None:
        self.lines: dict[str, list[Line]] = defaultdict(list)
        self.of: dict[tuple[str, str], list[tuple[Line, float, str]]] = defaultdict(list)
        self.warnings: list[str] = []
        for section, element, text, value, state in lookup_table.fillna({"line": ""}).itertuples(index=False):
            line = Line((), text) if section in PROSE else Line.of(text)
            self.lines[section].append(line)
            if isinstance(element, str):
                self.of[section, element].append((line, value, state))
        name = option(self.lines, "UNIT").upper()
        self.units: Units = units_of(name if name in FLOW_UNITS else "LPS", self.lines)

    def words(self) -> list[str]:
        """Those that may be ids."""
        lines = (line for section, lines in self.lines.items() if section not in (ASIDE, DESIGN_HOUR) for line in lines)
        return [word for line in lines for word in line.words if word and not is_number(word)]

    def restore(self, written: Sections, model: Model, demand_lps: Floats, ids: Ids) -> None:
        """Change the `written` sections of a model, whose keys are its rows."""
        if not any(self.lines.values()):
            return
        self._demands(written, model, demand_lps, ids)
        self._sources(written, model, ids)
        self._links(written, model, ids)
        self._others(written, model, ids)
        lines = {section: [Line(tuple(words)) for words in rows.values()] for section, rows in written.items()}
        if differing := what_versions_read_differently(lines):
            self.warnings.append(
                tr("EPANET 2.3 reads {what} otherwise than 2.2, whose reading the project has.", what=differing)
            )
        for section in ("JUNCTIONS", "RESERVOIRS", "TANKS", "PIPES", "PUMPS", "VALVES"):
            of_nodes = section in ("JUNCTIONS", "RESERVOIRS", "TANKS")
            names, note = (
                (model.nodes["id"].tolist(), NODE_NOTE) if of_nodes else (model.links["id"].tolist(), LINK_NOTE)
            )
            for row, words in written[section].items():
                words += [f";{line.comment}" for line, _, _ in self.of.get((note, names[row]), ())]

    def _demands(self, written: Sections, model: Model, demand_lps: Floats, ids: Ids) -> None:
        """A node's patterns are scaled to its present flow. A flow that has none must escape the default pattern."""
        multiplier, names = option(self.lines, "DEMAND", "MULT"), model.nodes["id"].tolist()
        unit = self.units.flow * (float(multiplier) if is_number(multiplier) else 1.0)
        has_default = any(line.words[0] == (option(self.lines, "PATT") or "1") for line in self.lines["PATTERNS"])
        steady, unpatterned = [ids.fresh("constant")] if has_default else [], False
        for row, junction in written["JUNCTIONS"].items():
            emitters, kept = (self.of.get((section, names[row]), []) for section in ("EMITTERS", "DEMANDS"))
            if emitters:
                written["EMITTERS"][row] = [junction[0], *emitters[-1][0].words]
            now = demand_lps[row] - np.nansum([value for _, value, _ in emitters])
            then = np.nansum([value for _, value, _ in kept])
            unchanged = abs(now - then) <= 1e-9 * (1 + abs(demand_lps[row]))
            scale = 1.0 if unchanged or now * then < 0 or not then else now / then
            demands = [
                ([number(float(line.words[0]) * scale), *map(ids, line.words[1:])], line.comment) for line, _, _ in kept
            ]
            if not unchanged and scale == 1:
                demands.append(([number((now - then) / unit)], ""))
            unpatterned |= any(len(words) == 1 for words, _ in demands)
            demands = [(words + steady * (len(words) == 1), category) for words, category in demands]
            junction[2:] = demands[0][0] if demands else ["0"]
            if len(demands) > 1 or any(category for _, category in demands):
                for at, (words, category) in enumerate(demands):
                    written["DEMANDS"][row, at] = [junction[0], *words, *([f";{category}"] if category else [])]
        if steady and unpatterned:
            written["PATTERNS"]["constant"] = [*steady, "1"]

    def _sources(self, written: Sections, model: Model, ids: Ids) -> None:
        """A tank whose head is still that of the design hour starts as it did; any other starts at its head."""
        for row in np.flatnonzero(model.fixed).tolist():
            node, section = model.nodes.iloc[row], "TANKS" if row in written["TANKS"] else "RESERVOIRS"
            name = written[section][row][0]
            head, bottom = node["head"] / self.units.length, node["axis"] / self.units.length
            for line, factor, _ in self.of.get(("RESERVOIRS", node["id"]), ()):
                if factor and section == "RESERVOIRS":
                    written[section][row] = [name, number(head / factor), ids(line.words[0])]
            for line, then, initial in self.of.get(("TANKS", node["id"]), ()):
                lowest, highest = map(float, line.words[:2])
                if not lowest - 1e-6 <= head - bottom <= highest + 1e-6:
                    self.warnings.append(
                        tr("The head of {node} is outside its tank, so it is written as a reservoir.", node=node["id"])
                    )
                    written["TANKS"].pop(row, None)
                    written["RESERVOIRS"][row] = [name, number(head)]
                    continue
                level = number(np.clip(round(head - bottom, 8), lowest, highest))
                level = initial if abs(node["head"] - then) < 1e-6 else level
                written["RESERVOIRS"].pop(row, None)
                written["TANKS"][row] = [name, number(bottom), level, *map(ids, line.words)]
        written["TANKS"] = dict(sorted(written["TANKS"].items()))

    def _links(self, written: Sections, model: Model, ids: Ids) -> None:
        controlled = switched_links(self.lines)
        overruled: list[str] = []
        unpatterned: list[str] = []
        for row, link in enumerate(model.links.itertuples(index=False)):
            for line, _, state in self.of.get((LINK_STATE, link.id), ()):
                if state == state_word(link.closed, link.setting, link.zeta):
                    _first_state(written, row, link, line.renamed(ids))
                    continue
                overruled += [link.id] * (link.id in controlled)
                unpatterned += [link.id] * (link.kind == "pump" and len(line.words) > 1)
        if unpatterned:
            self.warnings.append(
                tr("The pumps {pumps} were changed, so their speed patterns are left out.", pumps=listed(unpatterned))
            )
        if overruled:
            self.warnings.append(
                tr("The links {links} were changed, but their controls may overrule that.", links=listed(overruled))
            )
        if option(self.lines, "HEADL") == "C-M" and written["OPTIONS"]["HEADLOSS"][1] == "D-W":
            written["OPTIONS"]["HEADLOSS"][1] = "C-M"
            n = manning.n_of(np.maximum(model.link("roughness"), SMOOTHEST_MM), model.link("bore"))
            for row, words in written["PIPES"].items():
                words[5] = number(n.item(row))

    def _others(self, written: Sections, model: Model, ids: Ids) -> None:
        """The lines that the layers do not bear on, but for those that name what is no longer there."""
        nodes, links = set(model.nodes["id"]), set(model.links["id"])
        tanks, curves = set(model.nodes["id"].iloc[list(written["TANKS"])]), {name for name, _ in written["CURVES"]}

        def missing(section: str, line: Line) -> list[str]:
            named_nodes, named_links = references(section, line)
            known = tanks if section == "MIXING" else nodes
            return [name for name in named_nodes if name not in known] + [
                name for name in named_links if name not in links
            ]

        rules = [[line for line, _, _ in kept] for (section, _), kept in self.of.items() if section == "RULES"]
        for section, lines in self.lines.items():
            if section in _BY_ELEMENT or section in (ASIDE, DESIGN_HOUR):
                continue
            gone = []
            for group in rules if section == "RULES" else [[line] for line in lines]:
                names = [name for line in group for name in missing(section, line)]
                gone += names
                for line in () if names or _is_superseded(section, group[0], curves) else group:
                    words = (
                        [line.comment]
                        if section in PROSE
                        else [*map(ids, line.words), *([f";{line.comment}"] if line.comment else [])]
                    )
                    written[section][len(written[section]), None] = words
            if gone:
                self.warnings.append(
                    tr(
                        "Lines of [{section}] are left out, as they name what is gone: {ids}.",
                        section=section,
                        ids=listed(gone),
                    )
                )
        for row, line in enumerate(self.lines[ASIDE]):
            written["OPTIONS"][ASIDE, row] = [f";{line}"]


def _is_superseded(section: str, line: Line, curves: set[str]) -> bool:
    if section == "OPTIONS":
        return line.word(0) in ("UNITS", "HEADLOSS")
    return section == "CURVES" and line.words[0] in curves


def _first_state(written: Sections, row: int, link: Any, line: Line) -> None:
    """Give a link the status that it had before the controls acted."""
    status, *rest = line.words
    written["STATUS"].pop(row, None)
    if link.kind in PIPES:
        written["PIPES"][row][7] = "CV" if link.kind == "check_valve" else status
        return
    words = written["PUMPS" if link.kind == "pump" else "VALVES"][row]
    if link.kind == "pump":
        words[5:] = [
            *(["SPEED", status] if is_number(status) and status != "1" else []),
            *(["PATTERN", *rest] if rest else []),
        ]
    elif link.kind != "gpv" and len(rest) == 2:
        words[5:] = [status if is_number(status) else rest[0], rest[1]]
    if status == "CLOSED" or (status == "OPEN" and link.kind not in ("pump", "gpv")):
        written["STATUS"][row] = [words[0], status]
