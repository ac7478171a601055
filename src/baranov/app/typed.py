"""What the text in a box can mean."""

import json
import re
import tomllib
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from baranov.errors import refusal
from baranov.language import MINUS, Language, Translator

_NUMBER = re.compile(r"[-+]?(?=[.,]?\d)(\d{1,3}(\s\d{3})+|\d*)([.,]\d+)?([eE][-+]?\d{1,3})?")
_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d+)?")
_WITH_UNIT = re.compile(r"(.*?\d)(\s*[^\W\d]\D*)?")
_SPAN = re.compile(r"(\d[\d.,]*)\s*(?:[-–—:]|\.\.)\s*(\d[\d.,]*)")
_LONGEST_NUMBER, _LONGEST_SPAN = 40, 200


def number_in(text: str, language: Language) -> float | int | None:
    """A number as the language writes it; None if the text is not one."""
    text = text.replace(MINUS, "-")
    if language is Language.ENGLISH and _THOUSANDS.fullmatch(text):
        text = text.replace(",", "")
    if len(text) > _LONGEST_NUMBER or not _NUMBER.fullmatch(text):
        return None
    if language is Language.ENGLISH and "," in text:
        raise refusal("typed-comma", text=text)
    plain = "".join(text.split()).replace(",", ".")
    return int(plain) if plain.lstrip("+-").isdecimal() else float(plain)


def amount_in(text: str, t: Translator) -> float | int | None:
    """A number, which may be followed by the unit of the catch, as on a card."""
    return number_in(text.removesuffix(t.unit).strip(), t.language)


def meanings(text: str, is_list: bool, language: Language) -> Iterator[Any]:
    """The likeliest first. ``is_list`` is for a setting that takes any number of items."""
    if text.startswith(("[", "{")):
        yield _as_toml(text)
        return
    items = _items(text)
    values = [_single(item, language) for item in items]
    if len(items) == 1 and not is_list:
        yield values[0]
    yield values
    ends = [_ends(item, language) for item in items]
    if is_list and any(ends):
        pairs = zip(values, ends, strict=True)
        yield [item for value, span in pairs for item in (_between(*span) if span else [value])]
    elif len(items) == 1 and ends[0]:
        yield list(ends[0])
    yield text


def reworded(text: str, typed_in: Language, shown_in: Language) -> str:
    """The same numbers for a page in another language, where a comma means something else."""
    if typed_in is shown_in or "," not in text or text.startswith(("[", "{")):
        return text
    with suppress(ValueError):
        values = [_single(item, typed_in) for item in _items(text)]
        if any(str(value) != item for value, item in zip(values, _items(text), strict=True)):
            return "; ".join(map(str, values))
    return text


def _items(text: str) -> list[str]:
    """A comma parts items where it can be no part of a number."""
    between = r";|,(?!\d)|(?<!\d),|(?<=\.\d),|(?<=\.\d\d),|(?<=\d{4}),(?=\d{4}\b)"
    return [item.strip() for item in re.split(between, text)]


def _single(text: str, language: Language) -> Any:
    if (number := number_in(text, language)) is not None:
        return number
    found = _WITH_UNIT.fullmatch(text)
    if found and found[2] and "," in found[1] and (number := number_in(found[1], language)):
        return f"{number} {found[2].strip()}"
    return _as_toml(text)


def _as_toml(text: str) -> Any:
    """Text that is no value is passed on, for the settings to accept or to refuse by name."""
    try:
        return json.loads(json.dumps(tomllib.loads(f"value = {text}")["value"]))
    except (ValueError, TypeError, RecursionError):
        return text


def _ends(text: str, language: Language) -> tuple[float, float] | None:
    found = _SPAN.fullmatch(text)
    first, last = (number_in(end, language) for end in found.groups()) if found else (None, None)
    return None if first is None or last is None else (first, last)


def _between(first: float, last: float) -> list[Any]:
    if isinstance(first, int) and isinstance(last, int) and 0 <= last - first <= _LONGEST_SPAN:
        return list(range(first, last + 1))
    return [f"{first}-{last}"]
