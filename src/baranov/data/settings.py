"""The base of all settings."""

from collections.abc import Mapping
from enum import StrEnum
from os import PathLike
from typing import Annotated, Any, Self

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from baranov.errors import InputError

DEFAULT_SEED = 1

Share = Annotated[float, Field(ge=0, le=1)]


class Choice(StrEnum):
    """The values of a setting, in any letter case and with either of - and _."""

    @classmethod
    def _missing_(cls, value: object) -> Self | None:
        wanted = str(value).strip().lower().replace("_", "-")
        return next((own for own in cls if own.value.replace("_", "-") == wanted), None)


class Options(BaseModel):
    """A frozen group of settings in which an unknown key is an error."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    @classmethod
    def parse(cls, values: Mapping[str, Any], file: str | PathLike[str] | None = None) -> Self:
        """Validate, and name each faulty key in an `InputError`."""
        try:
            return cls.model_validate(dict(values))
        except ValidationError as error:
            faults = []
            for fault in error.errors():
                key = ".".join(str(part) for part in fault["loc"])
                cause = fault["msg"].removeprefix("Value error, ")
                if fault["type"] == "extra_forbidden":
                    cause = "there is no such setting"
                faults.append(f"setting '{key}': {cause}" if key else cause)
            raise InputError("; ".join(faults), file) from None

    def changed(self, **changes: object) -> Self:
        """A validated copy with some settings replaced."""
        given = {key: getattr(self, key) for key in self.model_fields_set}
        return self.parse(given | changes)


class Seeded(Options):
    """Settings with a ``seed``, which fixes everything random."""

    seed: int = Field(default=DEFAULT_SEED, ge=0)


class Settings(Seeded):
    """The settings of one model. They refer to fleets by name and to ages by label.

    Attributes:
        intervals: False lets a model skip standard errors and bootstraps, as refits do.
    """

    intervals: bool = True
