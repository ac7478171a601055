"""Numbers, years and ages as people write them."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass

_MISSING = {
    *("", "na", "n/a", "n.a.", "nan", "null", "none", "#n/a", "<na>", ".", "..", "...", "…"),
    *("-", "--", "–", "—", "−", "нет", "нет данных", "н/д", "н.д.", "нд", "#н/д"),
}
_SPACES = " \u00a0\u202f\u2009\u2007'’"
_SPACED = re.compile(rf"[+-]?[1-9]\d{{0,2}}(?:[{_SPACES}]\d{{3}})+(?:[.,]\d*)?", re.ASCII)
_PLAIN = re.compile(r"[+-]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eEdD][+-]?\d+)?", re.ASCII)
_SIMPLE = re.compile(r"-?\d{1,99}(?:\.\d*)?", re.ASCII)
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}", re.ASCII)
_GROUPED = {
    ",": re.compile(r"[+-]?[1-9]\d{0,2}(?:,\d{3})+(?:\.\d*)?", re.ASCII),
    ".": re.compile(r"[+-]?[1-9]\d{0,2}(?:\.\d{3})+(?:,\d*)?", re.ASCII),
}
_YEAR = re.compile(
    r"(?:(?:year|год|[xy])[ _.]?)?(\d{1,4}|[12][ ,\u00a0\u202f]\d{3})(?:[.,]0{1,2})?"
    r"\s*(?:г\.?|год)?\s*\**"
)
_AGE = re.compile(
    r"(?:(?:age|возраст|[ax])[ _.-]?)?(\d{1,3})(?:[.,]0*)?\s*"
    r"(?:\+|plus|\+ ?gp|and older|и старше|год|года|лет|yrs?|years?)?"
)
_OTHER = {".": ",", ",": "."}


def is_missing(text: str) -> bool:
    return text.strip().casefold() in _MISSING


def is_number(text: str) -> bool:
    """Whether the text is a number in any style."""
    if _PLAIN.fullmatch(text):
        return True
    text = _tidy(text)
    return any(form.fullmatch(text) for form in (_PLAIN, _SPACED, *_GROUPED.values()))


def has_spaced_thousands(text: str) -> bool:
    return bool(_SPACED.fullmatch(_tidy(text)))


def year_label(text: str) -> int | None:
    """The year in '1990', '1990*', '1990 г.' or 'X1990'; None if there is none."""
    match = _YEAR.fullmatch(text.strip()[:40].casefold())
    return int(re.sub(r"\D", "", match[1])) if match else None


def age_label(text: str) -> int | None:
    """The age in '14', '14+', 'age 14' or 'X14'; None if there is none."""
    match = _AGE.fullmatch(text.strip()[:40].casefold())
    return int(match[1]) if match else None


@dataclass(frozen=True)
class NumberStyle:
    """How one file writes numbers. Only a form such as '1,234' depends on it.

    Attributes:
        decimal: The marks that are decimal in that form.
        thousands: The marks that part thousands in it. A mark in neither is refused.
        notice: What had to be assumed.
    """

    decimal: str = "."
    thousands: str = ""
    notice: str | None = None

    @classmethod
    def of(cls, texts: Iterable[str], usual_decimal: str = ".") -> "NumberStyle":
        """Learn the style from the numbers that can be read in only one way."""
        doubtful: dict[str, str] = {}
        decimal, grouping = set(), set()
        for text in map(_tidy, dict.fromkeys(texts)):
            marks = [letter for letter in text if letter in ".,"]
            if not marks or not is_number(text):
                continue
            if _EITHER.fullmatch(text):
                doubtful.setdefault(marks[0], text)
            elif len(marks) == 1:
                decimal.add(marks[0])
                if re.match(rf"[+-]?[\d{_SPACES}]{{4}}", text):
                    grouping.add("none")
            else:
                grouping.add(marks[0])
                decimal.add(_OTHER[marks[0]])
        if not decimal:
            decimal = set(doubtful) & {".", usual_decimal} if len(doubtful) == 1 else set()
            guess = f"'{doubtful[',']}' was read with a decimal comma" if "," in decimal else None
            return cls("".join(decimal) if doubtful else ".", "", guess)
        if len(decimal) == 2:
            return cls("".join(sorted(decimal - grouping)))
        (mark,) = decimal
        other = _OTHER[mark]
        if other in grouping or other not in doubtful:
            return cls(mark, other)
        if "none" in grouping:
            return cls(mark)
        return cls(mark, other, f"the mark in '{doubtful[other]}' was taken to part thousands")

    def read(self, text: str) -> float:
        """The number, or NaN for a missing value. Raises ValueError with the cause."""
        if "." in self.decimal and _SIMPLE.fullmatch(text):
            return float(text)
        if is_missing(text):
            return math.nan
        number = float(re.sub("[dD]", "e", self._plain(text)))
        if math.isinf(number):
            raise ValueError(f"{quoted(text)} is too large")
        return number / 100 if text.strip().endswith("%") else number

    def _plain(self, original: str) -> str:
        text = _tidy(original)
        if _EITHER.fullmatch(text):
            mark = text[-4]
            point, whole = text.replace(mark, "."), text.replace(mark, "")
            if mark not in self.decimal + self.thousands:
                raise ValueError(
                    f"'{text}' can mean {point} or {whole}; "
                    "write all numbers with one decimal mark and no mark between thousands"
                )
            return point if mark in self.decimal else whole
        if _PLAIN.fullmatch(text) or _SPACED.fullmatch(text):
            return re.sub(f"[{_SPACES}]", "", text).replace(",", ".")
        for mark, form in _GROUPED.items():
            if form.fullmatch(text):
                return text.replace(mark, "").replace(",", ".")
        raise ValueError(f"{quoted(original)} is not a number")


def quoted(text: str) -> str:
    """A piece of input, short enough for a message."""
    text = " ".join(text.split())
    return f"'{text}'" if len(text) <= 60 else f"'{text[:57]}...'"


def number_text(value: float, missing: str = "NA") -> str:
    """The shortest text that reads back as exactly this number."""
    return missing if math.isnan(value) else repr(float(value)).removesuffix(".0")


def _tidy(text: str) -> str:
    return text.strip().removesuffix("%").rstrip().replace("−", "-").replace("–", "-")
