"""Numbers, years and ages as people write them."""

import math
import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache

from baranov import messages as msg
from baranov.errors import refusal
from baranov.io.tables.vocabulary import PRELIMINARY
from baranov.messages import Message

_MISSING = {
    *("", "na", "n/a", "n.a.", "nan", "null", "none", "#n/a", "<na>", ".", "..", "...", "…"),
    *("-", "--", "–", "—", "−", "нет", "нет данных", "н/д", "н.д.", "нд", "#н/д"),
}
_SPACES = " \u00a0\u202f\u2009\u2007'’"
_SPACED = re.compile(rf"[+-]?[1-9]\d{{0,2}}(?:[{_SPACES}]\d{{3}})+(?:[.,]\d*)?", re.ASCII)
_PLAIN = re.compile(r"[+-]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eEdD][+-]?\d+)?", re.ASCII)
_SIMPLE = re.compile(r"-?\d{1,99}(?:\.\d*)?", re.ASCII)
_SPACED_POINT = re.compile(r"\d+\. \d+")
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}", re.ASCII)
_FOUR_DIGITS = re.compile(rf"[+-]?[\d{_SPACES}]{{4}}")
_GROUPED = {
    ",": re.compile(r"[+-]?[1-9]\d{0,2}(?:,\d{3})+(?:\.\d*)?", re.ASCII),
    ".": re.compile(r"[+-]?[1-9]\d{0,2}(?:\.\d{3})+(?:,\d*)?", re.ASCII),
}
_YEAR = re.compile(
    r"(?:(?:year|год|[xy])[ _.]?)?(\d{1,4}|[12][ ,\u00a0\u202f]\d{3})(?:[.,]0{1,2})?"
    r"(?: ?[-–/] ?(\d\d|\d{4}))?\s*(?:гг?\.?|год)?\s*"
    rf"(?:[*†‡¹²³⁴⁵]+\)?|\((?:{PRELIMINARY}|[1-9a-c])\.?\)"
    rf"|(?<=\d{{4}} )(?:{PRELIMINARY}|[1-9]\))\.?)?"
)
_MONTH = (
    r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec"
    r"|янв|фев|мар|апр|ма[йя]|июн|июл|авг|сен|окт|ноя|дек)[^\W\d]*"
)
_PART = rf"(?:q?\d{{1,4}}|{_MONTH})"
_DATE = re.compile(rf"x?{_PART}(?:[-./ _,]+{_PART}){{1,2}}(?:[ t]\d\d?:[\d:]+)?")
_PERIOD = re.compile(r"(\d{4}) ?[-–—] ?(\d{4}|\d\d)\s*(?:гг?\.?)?\**")
_MARKED = re.compile(r"(?<=\d)(?: ?[*†‡]+|(?<!\b10)[¹²³⁴⁵]\)?| ?± ?[\d.,]+)$")
_AGE = re.compile(
    r"(?:(?:age|возраст|[ax])[ _.-]?)?(\d{1,3})(?:[.,]0*)?\s*"
    r"(?:\+ ?(?:gp)?|plus)?\s*(?:год|года|лет|yrs?|years?)?\s*"
    r"(?:and older|and over|or more|и старше|и ст\.?|и более|и >)?\**"
)
_COMMENT = re.compile(r"#(?!N/A|Н/Д|[A-ZА-Я/0]+[!?])")
_EXPONENT = re.compile(r"\d(?:[.,]\d+)?e\+0?[0-3]")
_OTHER = {".": ",", ",": "."}


def is_missing(text: str) -> bool:
    return text.strip().casefold() in _MISSING


def before_comment(text: str) -> str:
    """The text up to a '#', unless that starts a spreadsheet's error such as #DIV/0!."""
    return _COMMENT.split(text, maxsplit=1)[0]


@lru_cache(maxsize=4096)
def is_number(text: str) -> bool:
    """Whether the text is a number in any style."""
    if _PLAIN.fullmatch(text):
        return True
    text = _tidy(text)
    return any(form.fullmatch(text) for form in (_PLAIN, _SPACED, *_GROUPED.values()))


def has_spaced_thousands(text: str) -> bool:
    return bool(_SPACED.fullmatch(_tidy(text)))


def words_of(line: str) -> list[str]:
    """Cut at spaces and tabs. A no-break space cuts too, unless it parts a number's thousands."""
    pieces = re.findall(r"[^ \t]+", line)
    if line.isascii():
        return pieces
    return [w for p in pieces for w in ([p] if is_number(p.strip('",')) else p.split())]


@lru_cache(maxsize=4096)
def year_label(text: str) -> int | None:
    """The year in '1990', '1990*', '1990 г.' or 'X1990'; None if there is none.

    The season '1990/91' goes by its first year.
    """
    if not (match := _YEAR.fullmatch(_label_text(text))):
        return None
    year = int(re.sub(r"\D", "", match[1]))
    is_season = match[2] and year >= 1000 and int(match[2]) in (year + 1, (year + 1) % 100)
    return year if is_season or not match[2] else None


@lru_cache(maxsize=4096)
def year_of_date(text: str) -> int | None:
    """The year in '2020-03-15', '15.03.2020', 'X2020.03.15' or 'March 2020'."""
    years = [int(year) for year in re.findall(r"(?<!\d)(?:19|20)\d\d(?!\d)", text[:40])]
    is_date = _DATE.fullmatch(text[:40].casefold()) and not is_number(text)
    return years[0] if is_date and len(years) == 1 else None


def period_label(text: str) -> range | None:
    """The years of '1990-1999'; None if the text is no period."""
    if not (match := _PERIOD.fullmatch(text.strip())):
        return None
    first, last = int(match[1]), int(match[1][: 4 - len(match[2])] + match[2])
    return range(first, last + 1) if first < last else None


def is_marked(text: str) -> bool:
    """Whether a number has a footnote mark or an error after it."""
    return bool(_MARKED.search(text))


def is_calendar_year(text: str) -> bool:
    """Whether a label is too large to be an age."""
    return (year_label(text) or 0) >= 1000


@lru_cache(maxsize=4096)
def age_label(text: str) -> int | None:
    """The age in '14', '14+', 'age 14' or 'X14'; None if there is none."""
    match = _AGE.fullmatch(_label_text(text))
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
    notice: Message | None = None

    @classmethod
    def of(cls, texts: Iterable[str], usual_decimal: str = ".") -> "NumberStyle":
        """Learn the style from the numbers that can be read in only one way.

        ``usual_decimal`` is a comma where semicolons part the cells.
        """
        doubtful: dict[str, list[str]] = {}
        decimal: Counter[str] = Counter()
        grouping, ungrouped = set(), False
        for text in map(_tidy, dict.fromkeys(texts)):
            marks = re.findall("[.,]", text)
            if not marks or not is_number(text):
                continue
            if _EITHER.fullmatch(text):
                doubtful.setdefault(marks[0], []).append(text)
            elif len(marks) == 1:
                decimal[marks[0]] += 1
                ungrouped |= bool(_FOUR_DIGITS.match(text))
            else:
                grouping.add(marks[0])
                decimal[_OTHER[marks[0]]] += 1
        if not decimal:
            return cls._without_evidence(doubtful, usual_decimal)
        if len(decimal) == 2:
            return cls("".join(sorted(set(decimal) - grouping)))
        (mark,) = decimal
        other = _OTHER[mark]
        if other in grouping or other not in doubtful:
            return cls(mark, other)
        # One slip of the finger must not turn a table of 1.234 into thousands.
        if ungrouped or 4 * decimal[mark] < len(doubtful[other]):
            return cls(mark)
        return cls(mark, other, msg.note("mark-parts-thousands", number=doubtful[other][0]))

    @classmethod
    def _without_evidence(cls, doubtful: dict[str, list[str]], usual: str) -> "NumberStyle":
        if len(doubtful) != 1:
            return cls("" if doubtful else ".")
        ((mark, texts),) = doubtful.items()
        if usual == ",":
            # Where semicolons part the cells, a point often parts thousands.
            made = msg.note if mark == "," else msg.caveat
            return cls(mark, "", made("mark-is-decimal", number=texts[0]))
        return cls(".")

    def read(self, text: str) -> float:
        """The number, or NaN for a missing value. Raises `InputError`."""
        if "." in self.decimal and _SIMPLE.fullmatch(text):
            return float(text)
        if is_missing(text):
            return math.nan
        number = float(re.sub("[dD]", "e", self._plain(text)))
        if math.isinf(number):
            raise refusal("number-too-large", text=excerpt(text))
        return number / 100 if text.strip().endswith("%") else number

    def _plain(self, original: str) -> str:
        text = _tidy(original)
        if _EITHER.fullmatch(text):
            mark = text[-4]
            point, whole = text.replace(mark, "."), text.replace(mark, "")
            if mark not in self.decimal + self.thousands:
                raise refusal("number-ambiguous", text=text, point=point, whole=whole)
            return point if mark in self.decimal else whole
        if _PLAIN.fullmatch(text) or _SPACED.fullmatch(text):
            return re.sub(f"[{_SPACES}]", "", text).replace(",", ".")
        for mark, form in _GROUPED.items():
            if form.fullmatch(text):
                return text.replace(mark, "").replace(",", ".")
        raise refusal("not-a-number", text=excerpt(original))


def excerpt(text: str) -> str:
    """A piece of input, short enough for a message."""
    text = " ".join(text.split())
    return text if len(text) <= 60 else f"{text[:57]}..."


def quoted(text: str) -> str:
    return f"'{excerpt(text)}'"


def number_text(value: float, missing: str = "NA") -> str:
    """The shortest text that reads back as exactly this number."""
    return missing if math.isnan(value) else repr(float(value)).removesuffix(".0")


def _label_text(text: str) -> str:
    text = text.strip()[:40].casefold()
    # With fewer digits than a year has, 2.00E+03 is a rounded display and not the year 2000.
    if _EXPONENT.fullmatch(text) and len(re.sub(r"e.*|\D", "", text)) > int(text[-1]):
        return f"{float(text.replace(',', '.')):.10g}"
    return text


def _tidy(text: str) -> str:
    text = text.replace(". ", ".") if _SPACED_POINT.fullmatch(text) else text
    text = _MARKED.sub("", text.strip()).removesuffix("%").rstrip()
    return text.replace("−", "-").replace("–", "-")
