"""Settings that are amounts of fish. They may state a unit, and are checked against the data."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from pydantic import BaseModel, WrapValidator

from baranov.data.settings import mapped
from baranov.errors import refusal

_IN_TONNES = {
    **dict.fromkeys(("t", "tonne", "tonnes", "т", "тонн"), 1.0),
    **dict.fromkeys(("kt", "thousand t", "thousand tonnes", "тыс т", "тыс тонн"), 1e3),
    **dict.fromkeys(("million t", "million tonnes", "млн т", "млн тонн"), 1e6),
    **dict.fromkeys(("kg", "кг"), 1e-3),
}
_WITH_UNIT = re.compile(r"\s*(\d[\d\s.,]*(?:e[-+]?\d+)?)\s*([^\W\d].*)", re.IGNORECASE)
_AMBIGUOUS = re.compile(r"[1-9]\d{0,2}(,\d{3})+(\.\d*)?")

Span = tuple[float, float]


class Tonnes(float):
    """An amount that was given with its unit."""


def in_tonnes(value: Any) -> Any:
    """Text such as "400 kt" as `Tonnes`. Any other value stays as it is."""
    found = _WITH_UNIT.fullmatch(value) if isinstance(value, str) else None
    if found is None or re.fullmatch(r"\s*[\d.]+e[-+]?\d+\s*", value, re.IGNORECASE):
        return value
    number, unit = "".join(found[1].split()), " ".join(found[2].replace(".", " ").lower().split())
    try:
        if not _AMBIGUOUS.fullmatch(number):
            return Tonnes(float(number.replace(",", ".")) * _IN_TONNES[unit])
    except (KeyError, ValueError):
        pass
    raise refusal("amount-unreadable", text=value)


def numbers_in(value: Any) -> Iterator[float]:
    """Of a setting that is a number, or a list or table of them. Gaps are left out."""
    if isinstance(value, Mapping | tuple):
        for item in value.values() if isinstance(value, Mapping) else value:
            yield from numbers_in(item)
    elif isinstance(value, int | float):
        yield value


def _every_number(value: Any) -> Iterator[Span]:
    return ((number, number) for number in numbers_in(value))


def _validated(value: Any, check: Callable[[Any], Any]) -> Any:
    """Validation makes plain floats, so those that stated a unit are marked again."""
    stated: set[float] = set()

    def read(item: Any) -> Any:
        if isinstance(item := in_tonnes(item), Tonnes):
            stated.add(item)
        return item

    checked = check(mapped(value, read))
    return mapped(checked, lambda x: Tonnes(x) if isinstance(x, float) and x in stated else x)


@dataclass(frozen=True)
class Amount:
    """Marks a setting, as in ``Annotated[float | None, CATCH]``.

    Attributes:
        series: The columns of a summary that give its scale; the first that a result has counts.
        spans: The least and the most that the setting allows, for each amount in it.
        moves_tac: If not, a wrong size is warned of, but casts no doubt on the TAC.
        usual: The setting is about so many times that series.
    """

    series: tuple[str, ...]
    spans: Callable[[Any], Iterable[Span]] = _every_number
    usual: float = 1.0
    is_weight: bool = True
    moves_tac: bool = True

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> Any:
        if not self.is_weight:
            return handler(source)
        schema = WrapValidator(_validated).__get_pydantic_core_schema__(source, handler)
        # By its value, since a union of types does not take `Tonnes` for a float.
        return {**schema, "serialization": {"type": "any"}}


CATCH = Amount(("catch",))
BIOMASS = Amount(("ssb", "biomass"))
RECRUITS = Amount(("recruitment", "abundance"), is_weight=False)
INDEX = Amount(("index",), is_weight=False)
HARVEST_RATE = Amount(("harvest_rate",), is_weight=False)
CAPACITY_OVER_CATCH = 20.0
"""A prior on K pulls the fitted biomass along, so it is judged by the catch."""


def amounts_in(settings: BaseModel, prefix: str = "") -> Iterator[tuple[str, Amount, Span]]:
    """Each amount that is set, by its dotted name."""
    for name, info in type(settings).model_fields.items():
        value = getattr(settings, name)
        amount = next((mark for mark in info.metadata if isinstance(mark, Amount)), None)
        if amount and value is not None:
            yield from ((prefix + name, amount, span) for span in amount.spans(value))
        elif isinstance(value, BaseModel):
            yield from amounts_in(value, f"{prefix}{name}.")
