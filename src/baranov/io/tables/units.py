"""The units that a heading, title, name or footnote states."""

import math
import re
import unicodedata
from dataclasses import dataclass
from enum import Enum, auto
from functools import lru_cache

from baranov.data.understood import unit_label
from baranov.io.tables import vocabulary as words


class Dimension(Enum):
    COUNT = auto()
    SCALE = auto()
    """'Millions', of what is not said."""
    MASS = auto()
    PERCENT = auto()
    SHARE = auto()
    PER_YEAR = auto()
    """An instantaneous rate."""
    PER_EFFORT = auto()
    LENGTH = auto()


@dataclass(frozen=True)
class Unit:
    """``size`` is in single fish or in kilograms."""

    dimension: Dimension
    size: float = 1.0

    @property
    def name(self) -> str:
        """In English, as ``[inputs] units`` takes it."""
        if self.dimension is Dimension.MASS:
            return _MASSES.get(self.size, f"10^{math.log10(self.size):.3g} kg")
        if self.dimension in (Dimension.COUNT, Dimension.SCALE):
            return _COUNTS.get(self.size, f"10^{math.log10(self.size):.3g} fish")
        return _OTHERS[self.dimension]

    @property
    def label(self) -> str:
        return unit_label(self.name)


_MASSES = {1e-3: "g", 1.0: "kg", 1e3: "tonnes", 1e6: "thousand tonnes"}
_MASSES |= {1e-6: "mg", 0.028349523125: "oz", 0.45359237: "lb", 100.0: "centners"}
_COUNTS = {1.0: "single fish", 1e3: "thousands", 1e6: "millions", 1e9: "billions"}
_OTHERS = {
    Dimension.PERCENT: "percent",
    Dimension.SHARE: "share",
    Dimension.PER_YEAR: "instantaneous",
    Dimension.PER_EFFORT: "per unit of effort",
    Dimension.LENGTH: "length",
}
_PLAIN = {
    words.SINGLE_FISH: Dimension.COUNT,
    words.PERCENT: Dimension.PERCENT,
    words.SHARE: Dimension.SHARE,
    words.INSTANTANEOUS: Dimension.PER_YEAR,
    words.LENGTHS: Dimension.LENGTH,
}
_STOPS = ("", *"(),;:[]")
_PER = ("/", "per", "на", "за")
_FISH = rf"{words.SINGLE_FISH}|fish|numbers?|рыб\w*"
_YEAR = r"(?:years?|yr|y|annum|год|г)"
_OPENING = r"(^|[(\[,:]|\b(?:in|в) )\s*"
_REWRITTEN = (
    (r"per cent|pr cent", "percent"),
    (r"metric ", ""),
    (r"\b(\w+) \* (\w+) / \1\b", r"\2"),  # FLR's label of a weighted mean.
    (r"\bт[. ] ?(?=шт|экз|т\b)", "тыс "),
    (rf"(?<![\w.])1 ?/ ?{_YEAR}\b|\b{_YEAR}\^?-1\b(?! ?\d)", " instantaneous "),
    (rf"{_OPENING}(?:per |в ){_YEAR}\b", r"\1 instantaneous "),
    (r"[ ·*.]([^\W\d]+)\^?-[12]\b(?![-.\d])", r" /\1 "),
    (rf"(?:\b[xх]|[×*]|{_OPENING}) ?1[ ,.']?000[ ,.']?000(?:'?s)?(?![\d.,]\d|\d)", r"\1 million "),
    (rf"(?:\b[xх]|[×*]|{_OPENING}) ?1[ ,.']?000(?:'?s)?(?![\d.,]\d|\d)", r"\1 thousand "),
    (r"(?<![\d.,])(?<!\d )'?000(?:'?s)?(?!\d)", " thousand "),
)
_POWER = re.compile(r"(?:\b[xх]|[×*·])? ?(?:(?<!\d)10 ?(?:\^|\*\*) ?[({]?|\b1e\+?0?)-?(\d)(?!\d)")


@lru_cache(maxsize=4096)
def units_in(text: str, *, is_heading: bool = False) -> tuple[Unit, ...]:
    """Each unit in the text. An amount, such as '520 fish' or '2023 г.', states none."""
    return tuple(unit for unit, _ in _found(_tokens(text, is_heading)))


def without_units(text: str) -> list[str]:
    """The words that are no part of a unit."""
    tokens = _tokens(text, is_heading=True)
    taken = {i for _, span in _found(tokens) for i in span}
    return [token for i, token in enumerate(tokens) if i not in taken and token.isalnum()]


def is_unit(text: str) -> bool:
    """'kg', 'in millions' or 'тыс. экз.'."""
    others = set(without_units(text)) - {"in", "of", "в", "ед", "единицы"}
    return bool(units_in(text, is_heading=True)) and all(re.fullmatch(_FISH, w) for w in others)


def spaced(text: str) -> str:
    """With the words of 'CatchAtAge' or 'surveyspring' apart."""
    text = re.sub(r"(?<=[a-zа-я]{2})(?=[A-ZА-Я])", " ", text[:400])
    return re.sub(r"(?i)(?<![a-z])(survey|index|[cl]pue)(?=[a-z]{2})", r"\1 ", text)


def _tokens(text: str, is_heading: bool) -> list[str]:
    text = re.sub(r"(?<=10)(?=⁻?[²³⁴⁵⁶⁹])", "^", spaced(text))
    text = re.sub(r"(?<![⁻^])[¹²³⁴⁵]", " ", text)
    text = unicodedata.normalize("NFKC", text).casefold().replace("ё", "е")
    text = re.sub("[‘’`´]", "'", text.replace("−", "-"))
    if is_heading:  # A superscript that was lost in copying.
        text = re.sub(r"([(,×*x] ?)10([369])(?= ?[^\W\d]| ?\)|$)", r"\g<1>10^\2", text)
    text = _POWER.sub(lambda power: " tens" * int(power[1]) + " ", text)
    for old, new in _REWRITTEN:
        text = re.sub(old, new, text)
    return re.findall(r"[^\W\d_]+|\d+|[%/(),;:\[\]]", text)


def _found(tokens: list[str]) -> list[tuple[Unit, range]]:
    found, start = [], 0
    while start < len(tokens):
        unit, end = _unit_at(tokens, start)
        if unit is not None and not _is_amount(tokens, start):
            found.append((unit, range(start, end)))
        start = max(end, start + 1)
    return found


def _unit_at(tokens: list[str], start: int) -> tuple[Unit | None, int]:
    """Scales, then what they count, then what that is per."""

    def at(i: int) -> str:
        return tokens[i] if i < len(tokens) else ""

    scale, end = 1.0, start
    while (size := _size(at(end), words.SCALES)) is not None:
        scale, end = scale * size, end + 1 + (at(end + 1) == "of")
    word = at(end)
    dimension = next((unit for form, unit in _PLAIN.items() if re.fullmatch(form, word)), None)
    if (kilograms := _size(word, words.KILOGRAMS)) is not None:
        dimension, scale = Dimension.MASS, scale * kilograms
    elif re.fullmatch(_FISH + "|n|no", word) and (end > start or at(end + 1) == "/"):
        dimension = Dimension.COUNT
    if dimension is None:
        return (Unit(Dimension.SCALE, scale) if end > start else None), end
    is_alone, end = end == start, end + 1 + (word == "single" and at(end + 1) == "fish")
    if dimension in (Dimension.MASS, Dimension.COUNT) and at(end) in _PER:
        each = end + 1 + at(end + 1).isdigit()
        if re.fullmatch(f"{_FISH}|{_YEAR}|сезон|season|age", at(each)):
            return Unit(dimension, scale), each + 1
        is_period = len(at(end + 1)) == 4 and at(end + 1) != "1000" and at(end + 1).isdigit()
        if not is_period and not re.match("начал|конец|период|январ", at(each)):
            return Unit(Dimension.PER_EFFORT), each + 1
    if is_alone and word in words.SHORT_UNITS and at(end) not in (*_STOPS, "by", "at", "по"):
        return None, end
    return Unit(dimension, scale), end


def _is_amount(tokens: list[str], start: int) -> bool:
    before = tokens[start - 1] if start else ""
    after_year = re.fullmatch(r"19\d\d|20\d\d", before) and _size(tokens[start], words.SCALES)
    return before.isdigit() and not after_year


def _size(word: str, sizes: dict[str, float]) -> float | None:
    return next((size for form, size in sizes.items() if re.fullmatch(form, word)), None)
