"""The form in which a setting and a section of settings are declared."""

from typing import Any, ClassVar, get_args

from pydantic import BaseModel, ConfigDict, Field, ValidationInfo, field_validator

from geohydro.fields import SYSTEMS, System
from geohydro.locale import Text, tr


class Section(BaseModel):
    """One `[table]` of the settings. `systems` are those whose forms and reports show it."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, validate_default=True)

    label: ClassVar[Text]
    systems: ClassVar[tuple[System, ...]] = SYSTEMS

    @field_validator("*", mode="before")
    @classmethod
    def _as_meant(cls, value: Any, info: ValidationInfo) -> Any:
        """`true` is no number, though Python counts it as 1; and a list of names may be given as `PE, PVC`."""
        kind = cls.model_fields[info.field_name or ""].annotation
        if isinstance(value, bool) and bool not in (kind, *get_args(kind)):
            raise ValueError(tr("it is not a yes or no"))
        if isinstance(value, str) and kind == tuple[str, ...]:
            return [name.strip() for name in value.split(",") if name.strip()]
        return value


def setting(
    default: Any, label: str, unit: str = "", help: str = "", *, unconfirmed: bool = False, **limits: Any
) -> Any:
    """A setting with its labels. `limits` are pydantic's (`gt`, `ge`, `le`...).

    `unconfirmed` marks a default that has not been checked against its source.
    """
    extra: dict[str, Any] = {"label": Text(label), "help": Text(help), "unit": unit, "unconfirmed": unconfirmed}
    return Field(default, json_schema_extra=extra, **limits)
