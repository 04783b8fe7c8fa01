"""How a utility's own layers, field names and assets stand for ours."""

from typing import Annotated, Any

from pydantic import BeforeValidator, model_validator

from geohydro.locale import Text
from geohydro.settings.declare import Section, setting

Names = Annotated[tuple[str, ...], BeforeValidator(lambda given: (given,) if isinstance(given, str) else given)]
"""A list of names, or a single one."""

MAPPING_KEYS = ("layers", "fields", "units", "values")
"""The settings that together are a mapping."""


class Layers(Section):
    label = Text("Layer names")

    pipes: str = setting("pipes", "Pipes layer")
    nodes: str = setting("nodes", "Nodes layer")
    areas: str = setting("areas", "Areas layer")
    others: dict[str, str] = setting({}, "Other layers", help="Further point layers, each with the kind of its nodes.")


class Fields(Section):
    """`[fields.pipes] dn_mm = "DIAM"` names a column of one layer; `[fields] id = "CODE"`, of any that has it.

    An empty name means that the field is not read, even from a column of its own name.
    """

    label = Text("Field names")

    all: dict[str, str] = setting({}, "In any layer")
    pipes: dict[str, str] = setting({}, "In the pipes")
    nodes: dict[str, str] = setting({}, "In the nodes")
    areas: dict[str, str] = setting({}, "In the areas")
    layers: dict[str, dict[str, str]] = setting(
        {},
        "In one layer",
        help="The names of the columns in one layer, under that layer's name. They take precedence over the other "
        "field names.",
    )

    @model_validator(mode="before")
    @classmethod
    def _gather_bare_names(cls, given: Any) -> Any:
        if not isinstance(given, dict) or not isinstance(given.get("all", {}), dict):
            return given
        bare = {name: column for name, column in given.items() if name not in cls.model_fields}
        return {name: given[name] for name in given.keys() - bare} | {"all": given.get("all", {}) | bare}


class Assets(Section):
    label = Text("Pipes in the ground")

    existing: bool = setting(
        False,
        "Sized pipes exist",
        help="A pipe with a size is in the ground, unless its field `{field.existing}` says otherwise.",
    )
    replace: Names = setting(
        (),
        "Materials to replace",
        help="Pipes of these materials are sized anew, and the others that have a size are in the ground.",
    )
