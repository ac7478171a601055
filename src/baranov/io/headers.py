"""What column headings mean, in English and Russian."""

import re
from collections.abc import Iterable, Mapping
from functools import lru_cache

from baranov import messages as msg

Synonyms = Mapping[str, Iterable[str]]

SYNONYMS: Synonyms = {
    "year": ("years", "yr", "yy", "год", "годы", "года", "год промысла", "год лова"),
    "age": (
        *("ages", "age group", "age class", "возраст", "возрасты", "возраста"),
        *("возрастная группа", "возрастные группы", "возрастной класс"),
    ),
    "catch": (
        *("catches", "total catch", "landings", "yield"),
        *("улов", "уловы", "вылов", "общий улов", "общий вылов", "годовой улов"),
    ),
    "index": (
        *("indices", "cpue", "catch per unit effort", "catch rate", "abundance index"),
        *("biomass index", "индекс", "индекс численности", "индекс биомассы", "улов на усилие"),
        *("индексы", "индексы численности", "индексы биомассы", "улов на единицу усилия"),
    ),
    "effort": ("fishing effort", "усилие", "усилия", "промысловое усилие"),
    "number": ("numbers", "abundance", "n", "stock numbers", "численность", "численность запаса"),
    "biomass": ("биомасса",),
    "weight": (
        *("weights", "mean weight", "average weight", "body weight", "mass", "w"),
        *("масса", "вес", "навеска", "средняя масса", "средний вес", "средняя навеска"),
    ),
    "total_mortality": (
        *("z", "total mortality rate", "общая смертность", "общая убыль"),
        *("коэффициент общей смертности", "коэффициент общей убыли", "смертность общая"),
    ),
    "natural_mortality": (
        *("m", "естественная смертность", "естественная убыль"),
        *("коэффициент естественной смертности", "смертность естественная"),
    ),
    "maturity": ("mature", "proportion mature", "зрелость", "половозрелость", "доля половозрелых"),
    "fleet": ("survey", "series", "name", "флот", "съемка", "ряд", "название"),
    "value": ("values", "data", "observed", "значение", "значения"),
    "start": ("timing start", "начало"),
    "end": ("timing end", "конец", "окончание"),
    "total": (
        *("totals", "sum", "all", "all ages", "grand total", "subtotal", "mean", "average"),
        *("итого", "итог", "всего", "сумма", "общий итог", "среднее", "средняя", "в среднем"),
    ),
    "note": (
        *("notes", "comment", "comments", "remark", "remarks", "source"),
        *("примечание", "примечания", "комментарий", "источник"),
    ),
}

_LETTER = re.compile(r"[^\W\d_]")
_RUSSIAN = {"year": "Год", "age": "Возраст", "catch": "Улов", "number": "Численность"}
_RUSSIAN |= {"weight": "Масса", "total_mortality": "Общая смертность", "fleet": "Съёмка"}
_BULK = {"t", "mt", "kt", "ton", "tons", "tonne", "tonnes", "т", "тонн", "тонны", "тоннах", "ц"}
_UNITS = _BULK | {
    *("in", "of", "kg", "g", "gram", "grams", "mln"),
    *("thousand", "thousands", "million", "millions", "fish", "ind", "years", "000", "1000"),
    *("в", "кг", "г", "гр", "тыс", "млн", "шт", "экз", "лет"),
    *("годы", "рыб", "особей", "доли", "ед"),
}


@lru_cache(maxsize=4096)
def plain(text: str) -> str:
    """Lower-case words with single spaces between them."""
    return " ".join(re.findall(r"[^\W_]+", text[:200].casefold().replace("ё", "е")))


def meaning(heading: str, synonyms: Synonyms | None = None) -> str | None:
    """The key that a heading names, ignoring case, punctuation and units.

    ``synonyms`` come before the shared ones. 'Catch (t)' and 'Улов, тыс. т' are ``catch``;
    'Catch rate' is not.
    """
    if not _LETTER.search(heading):
        return None
    words = plain(re.split(r"[(\[,]", heading)[0]).split()
    forms = [plain(heading), " ".join(words)]
    while len(words) > 1 and words[-1] in _UNITS:
        words.pop()
        forms.append(" ".join(words))
    known = _SHARED | _by_word(synonyms) if synonyms else _SHARED
    return next((known[form] for form in forms if form in known), None)


def is_unit(text: str) -> bool:
    """'kg' or 'тыс. экз.'."""
    return bool(plain(text)) and set(plain(text).split()) <= _UNITS


def in_tonnes(text: str) -> bool:
    """Whether a heading or name ends in a unit that counts no fish and weighs no single one."""
    return bool(_BULK.intersection(plain(text).split()[-1:]))


def column_name(key: str) -> str:
    """For a message, in both languages."""
    if key not in _RUSSIAN:
        return f"'{key}'"
    return msg.note("name-or-russian", name=key, russian=_RUSSIAN[key])


def _by_word(synonyms: Synonyms) -> dict[str, str]:
    return {plain(word): key for key, words in synonyms.items() for word in (key, *words)}


_SHARED = _by_word(SYNONYMS)
