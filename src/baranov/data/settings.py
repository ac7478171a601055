"""The base of all settings."""

from collections.abc import Callable, Mapping
from difflib import get_close_matches
from enum import StrEnum
from os import PathLike
from typing import Annotated, Any, Self, get_args

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, ValidationError

from baranov import messages as msg
from baranov.errors import refusal
from baranov.limits import require_within
from baranov.messages import Message

DEFAULT_SEED = 1

_FAULTS = {
    **dict.fromkeys(("int_type", "int_parsing", "int_from_float"), "needs-integer"),
    **dict.fromkeys(("float_type", "float_parsing", "finite_number"), "needs-number"),
    **dict.fromkeys(("bool_type", "bool_parsing"), "needs-boolean"),
    **dict.fromkeys(("tuple_type", "list_type"), "needs-list"),
    **dict.fromkeys(("dict_type", "model_type"), "needs-table"),
    **dict.fromkeys(("enum", "literal_error"), "needs-choice"),
    "string_type": "needs-text",
    "callable_type": "needs-function",
    "missing": "needs-value",
    "greater_than": "needs-above",
    "greater_than_equal": "needs-at-least",
    "less_than": "needs-below",
    "less_than_equal": "needs-at-most",
    "too_short": "needs-more-items",
    "too_long": "needs-fewer-items",
}
"""The code for each of pydantic's kinds of error."""


def _in_order(ages: tuple[int, int]) -> tuple[int, int]:
    if ages[0] > ages[1]:
        raise refusal("younger-age-first")
    return ages


def _within_limit(draws: int) -> int:
    require_within("draws", draws)
    return draws


Share = Annotated[float, Field(ge=0, le=1)]

Draws = Annotated[int, AfterValidator(_within_limit)]
AgeRange = Annotated[
    tuple[int, int],
    BeforeValidator(
        lambda ages: ages.replace("–", "-").split("-") if isinstance(ages, str) else ages
    ),
    AfterValidator(_in_order),
]
"""A first and a last age, as [5, 10] or "5-10"."""


class Choice(StrEnum):
    """The values of a setting, in any letter case and with either of - and _."""

    @classmethod
    def _missing_(cls, value: object) -> Self | None:
        wanted = str(value).strip().lower().replace("_", "-")
        return next((choice for choice in cls if choice.value.replace("_", "-") == wanted), None)


class Options(BaseModel):
    """A frozen group of settings in which an unknown key is an error."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    @classmethod
    def parse(cls, values: Mapping[str, Any], file: str | PathLike[str] | None = None) -> Self:
        """Validate, and name each faulty key in an `InputError`."""
        try:
            return cls.model_validate(dict(values))
        except ValidationError as error:
            faults = map(cls._fault, error.errors())
            raise refusal(msg.listed(faults, "; "), file) from None

    @classmethod
    def names(cls) -> list[str]:
        """Every setting, with those of inner groups as ``group.setting``."""
        names = []
        for name, field in cls.model_fields.items():
            inner = [setting for group in _groups_in(field.annotation) for setting in group.names()]
            names += [name, *(f"{name}.{group_name}" for group_name in inner)]
        return names

    @classmethod
    def _fault(cls, fault: Mapping[str, Any]) -> Message:
        kind, context = fault["type"], fault.get("ctx", {})
        if kind == "extra_forbidden":
            by_end = {name.rpartition(".")[2]: name for name in reversed(cls.names())}
            close = get_close_matches(str(fault["loc"][-1]).lower(), by_end, n=1, cutoff=0.75)
            code = "misspelt-setting" if close else "no-such-setting"
            cause = msg.note(code, name=by_end[close[0]] if close else "")
        elif kind == "value_error":
            cause = msg.cause_of(context["error"])
        elif kind in _FAULTS:
            choices = msg.listed(context.get("expected", "").split(" or "), " or ")
            cause = msg.note(_FAULTS[kind], **context | {"expected": choices})
        else:
            cause = msg.verbatim(fault["msg"])
        key = ".".join(str(part) for part in fault["loc"])
        return msg.note("setting-fault", name=key, cause=cause) if key else cause

    def changed(self, **changes: object) -> Self:
        """A validated copy with some settings replaced."""
        given = {key: getattr(self, key) for key in self.model_fields_set}
        return self.parse(given | changes)


def dotted(values: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """Tables within tables as one, with names such as ``points.blim``."""
    flat: dict[str, Any] = {}
    for key, value in values.items():
        name = f"{prefix}{key}"
        flat |= dotted(value, f"{name}.") if isinstance(value, Mapping) else {name: value}
    return flat


def mapped(value: Any, change: Callable[[Any], Any]) -> Any:
    """With every single value changed, however deep in tables and lists it stands."""
    if isinstance(value, dict):
        return {key: mapped(item, change) for key, item in value.items()}
    if type(value) in (list, tuple):
        return type(value)(mapped(item, change) for item in value)
    return change(value)


def merged(base: Any, changes: Any) -> Any:
    """Tables are merged key by key. Any other value, a list too, is replaced."""
    if isinstance(base, Options):
        base = {key: getattr(base, key) for key in base.model_fields_set}
    if not (isinstance(base, Mapping) and isinstance(changes, Mapping)):
        return changes
    return {**base, **{key: merged(base.get(key), value) for key, value in changes.items()}}


def _groups_in(annotation: object) -> list[type[Options]]:
    if isinstance(annotation, type) and issubclass(annotation, Options):
        return [annotation]
    return [group for inner in get_args(annotation) for group in _groups_in(inner)]


class Seeded(Options):
    """Settings with a ``seed``, which fixes everything random."""

    seed: int = Field(default=DEFAULT_SEED, ge=0)


class Settings(Seeded):
    """The settings of one model. They refer to fleets by name and to ages by label.

    Attributes:
        intervals: False lets a model skip standard errors and bootstraps, as refits do.
    """

    intervals: bool = True
