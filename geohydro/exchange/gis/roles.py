"""Which layers are the pipes, the nodes and the areas, and which system they make."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import networkx as nx
import numpy as np
import shapely

from geohydro.errors import InputError, Problem
from geohydro.exchange.gis import names
from geohydro.exchange.gis.layer import SHAPE_NAMES, Caution, SourceLayer
from geohydro.fields import SYSTEMS, System
from geohydro.locale import Text, tr
from geohydro.project.mapping import RETIRED, ROLES, Headings, find_columns, is_retired, layer_kinds
from geohydro.project.tabular.pipe_labels import read_label
from geohydro.project.tabular.values import as_text
from geohydro.settings import Settings

_ROLE_OF_SHAPE = ("nodes", "pipes", "areas")
_PART = re.compile(rf" \((?:{'|'.join(SHAPE_NAMES)})\)$")
_WRONG_SHAPE = (
    Text("A layer of points cannot be {role!r}."),
    Text("A layer of lines cannot be {role!r}."),
    Text("A layer of polygons cannot be {role!r}."),
)
_LINE_KINDS = {kind for system in SYSTEMS for kind in layer_kinds("pipes", system)}
_NODE_KINDS = {kind for system in SYSTEMS for kind in layer_kinds("nodes", system)}
_NEEDED = {"nodes": {"x", "y"}, "pipes": {"from_node", "to_node"}}
"""What a table must have to play a role."""


@dataclass(frozen=True, eq=False)
class LayerInRole:
    """A layer with its role. `kind` is that of its features: empty for none in particular, None until it is known."""

    layer: SourceLayer
    role: str
    kind: str | None = None

    @property
    def headings(self) -> Headings:
        return Headings(self.role, self.layer.name, self.layer.columns)

    def mappings(self, settings: Settings) -> tuple[Mapping[str, str], ...]:
        """The columns that the settings name for its fields: in any layer, in its role, and in this very layer."""
        fields = settings.fields
        return fields.all, getattr(fields, self.role), fields.layers.get(self.layer.name, {})


def fields_of(layer: SourceLayer, role: str, settings: Settings, systems: Iterable[System] = SYSTEMS) -> dict[str, str]:
    """The column for each field that a layer seems to have, by the headings alone."""
    named = [
        (found[1], found[0], column)
        for system in systems
        for column in layer.columns
        if (found := names.field_named(column, role, system))
    ]
    guessed = {field: column for _, field, column in sorted(named, reverse=True)}
    return guessed | find_columns(Headings(role, layer.name, layer.columns), settings)


def _role_of(layer: SourceLayer, settings: Settings) -> str:
    """The only role that a layer can play; empty for a table that can play none."""
    if layer.dimension is not None:
        return _ROLE_OF_SHAPE[layer.dimension]
    return next((role for role in ROLES[:2] if _NEEDED[role] <= fields_of(layer, role, settings).keys()), "")


def choose(layers: Sequence[SourceLayer], picks: Mapping[str, str], settings: Settings) -> list[LayerInRole]:
    """The layers to take, the pipes first. Those that are named win; the rest is decided by names and shapes.

    `picks` gives a role or a kind, if any, by a layer's name; of a file that it picks from, nothing else is taken.
    """
    named = {getattr(settings.layers, role): role for role in ROLES if getattr(settings.layers, role) != role}
    problems, chosen, picked = list[Problem](), dict[SourceLayer, LayerInRole | None](), set()
    named |= settings.layers.others
    for name, use in (named | {name: use or named.get(name, "") for name, use in picks.items()}).items():
        found = [x for x in layers if name.casefold() in (x.name.casefold(), _PART.sub("", x.name).casefold())]
        if not use and name not in picks:
            chosen |= dict.fromkeys(found)
            continue
        fitting = list(filter(None, (_taken_as(layer, use, settings, alone=len(found) == 1) for layer in found)))
        chosen |= {one.layer: one for one in fitting}
        picked |= {layer.file for layer in found if name in picks}
        if not found:
            layer_names = ", ".join(layer.name for layer in layers)
            remedy = tr("There are: {layers}.", layers=layer_names)
            problems.append(Problem(tr("There is no such layer."), remedy, layer=name))
        elif not fitting:
            problems.append(_wrong_role_problem(found[0], use))
    taken = [one for one in chosen.values() if one]
    for file in dict.fromkeys(layer.file for layer in layers if layer.file not in picked):
        own = [layer for layer in layers if layer.file == file]
        if len(own) == 1 and own[0] not in chosen and not _role_of(own[0], settings):
            problems.append(_wrong_role_problem(own[0], ""))
        for role in set(ROLES) - {one.role for one in taken if one.layer.file == file}:
            candidates = [layer for layer in own if layer not in chosen and _role_of(layer, settings) == role]
            taken += [
                LayerInRole(layer, role)
                for layer in (candidates if len(own) == 1 else _likely_layers(candidates, role, problems))
            ]
        if any(one.role == "pipes" and one.layer.file == file for one in taken):
            free = (layer for layer in own if layer not in chosen and not any(one.layer is layer for one in taken))
            lines = (layer for layer in free if layer.dimension != 0 and _role_of(layer, settings) == "pipes")
            is_drawing = file.suffix.casefold() == ".dxf"  # its lines of valves are their symbols
            taken += [LayerInRole(layer, "pipes") for layer in lines if _devices(layer) and not is_drawing]
    if not problems and not any(one.role == "pipes" for one in taken):
        layer_names = ", ".join(layer.name for layer in layers)
        message = tr("No layer holds pipes; there are: {layers}.", layers=layer_names)
        problems.append(Problem(message, tr("Add a source with lines or pipes.")))
        problems += [_wrong_role_problem(layer, "") for layer in layers if not _role_of(layer, settings)]
    if problems:
        raise InputError(problems)
    return in_order(sorted(taken, key=lambda one: layers.index(one.layer)))


def in_order(taken: Sequence[LayerInRole]) -> list[LayerInRole]:
    """The pipes, then the valves and pumps that are lines, then the nodes, then the areas."""
    return sorted(taken, key=lambda one: (ROLES.index(one.role), one.role == "pipes" and bool(_devices(one.layer))))


def _devices(layer: SourceLayer) -> str:
    return names.devices_named(layer.name, layer.columns)


def _taken_as(layer: SourceLayer, use: str, settings: Settings, alone: bool) -> LayerInRole | None:
    own, role = _role_of(layer, settings), use if use in ROLES or not use else "nodes"
    if own == "pipes" and use in _LINE_KINDS and (alone or use not in _NODE_KINDS):
        return LayerInRole(layer, own, use)
    if role == "areas" and own == "pipes" and alone and layer.dimension and shapely.is_closed(layer.shapes).all():
        return LayerInRole(layer, role)  # outlines, as a drawing has them
    if not own or role not in ("", own):
        return None
    return LayerInRole(layer, own, None if not use else "" if use in ROLES else use)


def _wrong_role_problem(layer: SourceLayer, use: str) -> Problem:
    if layer.dimension is not None:
        message, remedy = _WRONG_SHAPE[layer.dimension].filled(role=use).say(), tr("Name another layer.")
    else:
        message = tr(
            "A table needs x and y for nodes, or {field.from_node} and {field.to_node} for pipes; it has: {columns}.",
            columns=", ".join(layer.columns),
        )
        remedy = tr("Name those columns in the settings: for example, set {key} to EAST.", key="fields.nodes.x")
    return Problem(message, remedy, str(layer.file), layer.name)


def is_named_after_size(layer: SourceLayer) -> bool:
    """Whether a drawing's layer is named after the pipes in it, as `PE DN110` is."""
    label = read_label(_PART.sub("", layer.name)) if layer.file.suffix.casefold() == ".dxf" else None
    return label is not None and "dn_mm" in label.values


def _likely_layers(candidates: list[SourceLayer], role: str, problems: list[Problem]) -> list[SourceLayer]:
    """Of the layers of one file that can play a role, those that seem to."""
    named = [layer for layer in candidates if names.names_role(layer.name, role)]
    if role != "pipes":
        is_sole = role == "nodes" and len(candidates) == 1 and candidates[0].file.suffix.casefold() != ".dxf"
        return candidates if is_sole else named
    exact, labelled = (
        [layer for layer in candidates if layer.name.casefold() == role],
        list(filter(is_named_after_size, candidates)),
    )
    if labelled and set(named) <= set(labelled):
        return labelled
    likely = exact or [*named, *labelled] or [layer for layer in candidates if not _devices(layer)] or candidates
    if len(likely) > 1:
        message = tr(
            "Any of these layers may hold the pipes: {layers}.", layers=", ".join(layer.name for layer in likely)
        )
        remedy = tr("Choose with {option.layer}, or the setting {setting.layers.pipes}.")
        problems.append(Problem(message, remedy, str(likely[0].file)))
    return likely


def system_of(taken: Sequence[LayerInRole], settings: Settings) -> tuple[System, str]:
    """The system that some layers seem to be, and why."""
    kinds, has = set(), set[str]()
    for one in taken:
        columns = fields_of(one.layer, one.role, settings)
        has |= {field for field, column in columns.items() if one.layer.cells[column].notna().any()}
        types = one.layer.cells[columns["kind"]].dropna().unique()[:100] if "kind" in columns else ()
        meanings = settings.values.get("kind", {})
        for text in (str(meanings.get(as_text(cell), cell)) for cell in types):
            kinds.add(names.kind_named(text) if one.role == "nodes" else names.line_kind_in("sewer", text))
        if one.role == "nodes":
            kinds.add(one.kind or names.kind_named(one.layer.name))
    is_fed = bool(kinds & {"source", "hydrant", "fire_hydrant"})
    if not is_fed and (
        kinds & {"manhole", "outfall", "rising_main", "siphon", "weir"} or any("invert" in field for field in has)
    ):
        return "sewer", tr("it has manholes, outfalls or invert levels, and no source")
    if "fire_hydrant" in kinds or "residents" in has:
        return "supply", tr("it has fire hydrants or residents")
    if any(one.role == "pipes" and _devices(one.layer) for one in taken[1:]):
        return "supply", tr("it has valves or pumps that are lines")
    if "hydrant" not in kinds and "outlets" not in has:
        return "supply", tr("it has no hydrants and nothing of a sewer")
    if _has_loops([one.layer for one in taken if one.role == "pipes"], settings):
        return "supply", tr("its pipes form loops")
    return "irrigation", tr("it has hydrants and no loops")


def _has_loops(layers: Sequence[SourceLayer], settings: Settings) -> bool:
    """Among the pipes that seem to be open, by the ends that meet exactly. Snapping may close more loops."""
    graph = nx.Graph()
    for layer in layers:
        columns = fields_of(layer, "pipes", settings)
        cells = layer.cells_by_field(columns)
        states = cells["status"].dropna().unique() if "status" in cells else ()
        shut = [state for state in states if names.value_named(as_text(state)) in ("closed", RETIRED)]
        layer = layer.only(~(is_retired(cells, settings) | (cells["status"].isin(shut).to_numpy() if shut else False)))
        if layer.shapes is None:
            graph.add_edges_from(layer.cells[[columns["from_node"], columns["to_node"]]].dropna().to_numpy().tolist())
        else:
            lines = shapely.get_parts(layer.shapes)
            ends = (np.round(shapely.get_coordinates(shapely.get_point(lines, at)), 7) @ [1, 1j] for at in (0, -1))
            graph.add_edges_from((one, other) for one, other in zip(*ends, strict=True) if one != other)
    return graph.number_of_edges() > graph.number_of_nodes() - nx.number_connected_components(graph)


def _foreign_kind_warning(system: System, kind: str, layer: str, is_left_out: bool) -> Caution:
    if is_left_out:
        note = Text("The system {system} has no {kind}, so {layer} is left out (see {setting.layers.others}).")
    else:
        note = Text("The system {system} has no {kind}, so {layer} gives plain nodes (see {setting.layers.others}).")
    return Caution(note.filled(system=system, kind=kind, layer=layer).say())


def with_kinds(taken: Sequence[LayerInRole], system: System, notes: list[str]) -> list[LayerInRole]:
    """With the kind of each layer: the one that it was given, else the one that its name says."""
    result, problems = [], []
    for one in taken:
        kind, name = one.kind or "", one.layer.name
        is_among_others = sum(other.layer.file == one.layer.file for other in taken) > 1
        if one.role == "nodes" and one.kind is None:
            kind = names.kind_in(system, name).removeprefix("junction")
            if system == "sewer" and is_among_others and names.speaks_of_water_supply(name):
                continue
            if not kind and (foreign := names.kind_named(name)) not in ("", "junction"):
                notes.append(_foreign_kind_warning(system, foreign, name, is_left_out=is_among_others))
                if is_among_others:
                    continue
        elif one.role == "pipes" and one.kind is None and one is not taken[0] and (kind := _devices(one.layer)):
            kind = names.kind_in(system, name) if kind == "valve" else kind
            if kind not in layer_kinds("pipes", system):
                message = tr(
                    "These seem to be valves, pumps or weirs, which the system {system} cannot have as lines.",
                    system=system,
                )
                remedy = tr(
                    "Give another {option.system}, draw them as points, or take them as pipes: {option.layer} "
                    "{layer}=pipes.",
                    layer=name,
                )
                problems.append(Problem(message, remedy, str(one.layer.file), name))
        elif kind and kind not in (kinds := layer_kinds(one.role, system)):
            message = tr("{kind!r} is not known in the system {system}.", kind=kind, system=system)
            remedy = tr("Give one of {kinds}, or another {option.system}.", kinds=", ".join([*ROLES, *kinds]))
            problems.append(Problem(message, remedy, layer=name))
        result.append(LayerInRole(one.layer, one.role, kind))
    if problems:
        raise InputError(problems)
    return result
