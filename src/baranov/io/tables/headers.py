"""What a heading, title or name means, by the words of `vocabulary`."""

import re
from functools import lru_cache

from baranov import messages as msg
from baranov.io.tables.units import Dimension, spaced, units_in, without_units
from baranov.io.tables.vocabulary import JOINING, ONE_FISH, SYNONYMS, Synonyms, Topic

__all__ = ["SYNONYMS", "Synonyms", "Topic", "column_name", "meaning", "plain", "topics"]

_LETTER = re.compile(r"[^\W\d_]")
_RUSSIAN = {"year": "Год", "age": "Возраст", "catch": "Улов", "number": "Численность"}
_RUSSIAN |= {"weight": "Масса", "total_mortality": "Общая смертность", "fleet": "Съёмка"}
_TRAILING = {"in", "of", "в", "years", "лет", "годы", "fish", "рыб", "ед"}
_TOPICS = {topic: re.compile(rf"\b(?:{topic.value})\b") for topic in Topic}
_OF_EFFORT = {Topic.EFFORT, Topic.GEAR_USE, Topic.GEAR}
_ONE_FISH = re.compile(rf" (?:{ONE_FISH})$")


@lru_cache(maxsize=4096)
def plain(text: str) -> str:
    """Lower-case words with single spaces between them."""
    return " ".join(re.findall(r"[^\W_¹²³⁴⁵]+", text[:200].casefold().replace("ё", "е")))


def meaning(heading: str, synonyms: Synonyms | None = None) -> str | None:
    """The key that a heading names, ignoring case, punctuation and units.

    ``synonyms`` come before the shared ones. 'Catch (t)' and 'Улов, тыс. т' are ``catch``;
    'Catch rate' and 'Catch (kg/h)' are ``index``.
    """
    if not _LETTER.search(heading):
        return None
    known = _SHARED | _by_word(synonyms) if synonyms else _SHARED
    key = next((known[form] for form in _forms(heading) if form in known), None)
    return "index" if key in ("catch", "number") and is_rate(heading) else key


@lru_cache(maxsize=4096)
def topics(text: str) -> frozenset[Topic]:
    """What the text's words are about. A word counts for the first topic that has it."""
    return _read(text)[0]


def unknown_words(text: str) -> list[str]:
    """The words that are of no topic or unit, and do more than join others."""
    left = _read(" ".join(without_units(text)))[1]
    return [word for word in left if word not in JOINING and not word.isdigit()]


def is_rate(text: str) -> bool:
    """Whether it is per unit of effort, by its words or by its unit."""
    units = units_in(text, is_heading=True)
    if any(unit.dimension is Dimension.PER_EFFORT for unit in units):
        return True
    sides = [topics(side) for side in re.split("[(,]", text)[0].split("/")]
    if len(sides) == 2 and Topic.CATCH in sides[0] and sides[1] <= _OF_EFFORT:
        return True
    return Topic.RATE in topics(" ".join(without_units(text)))


def in_tonnes(text: str) -> bool:
    """Whether a heading or name has a unit that counts no fish and weighs no single one."""
    units = units_in(text, is_heading=True)
    return any(unit.dimension is Dimension.MASS and unit.size > 1 for unit in units)


def column_name(key: str) -> str:
    """For a message, in both languages."""
    if key not in _RUSSIAN:
        return f"'{key}'"
    return msg.note("name-or-russian", name=key, russian=_RUSSIAN[key])


@lru_cache(maxsize=4096)
def _forms(heading: str) -> tuple[str, ...]:
    """The heading in full, and then with less and less of what follows its name."""
    name = re.split(r"[(\[,]", heading)[0]
    words = _ONE_FISH.sub("", plain(name)).split()
    forms = [plain(heading), plain(name), " ".join(words)]
    words = without_units(name) if units_in(name, is_heading=True) else words
    forms.append(_ONE_FISH.sub("", " ".join(words)))
    while len(words) > 1 and words[-1] in _TRAILING:
        words.pop()
        forms.append(" ".join(words))
    return tuple(forms)


def _read(text: str) -> tuple[frozenset[Topic], list[str]]:
    left, found = " ".join(re.findall(r"\d+|[^\d ]+", plain(spaced(text)))), set()
    for topic, words in _TOPICS.items():
        left, count = words.subn("|", left)
        if count:
            found.add(topic)
    return frozenset(found), left.replace("|", " ").split()


def _by_word(synonyms: Synonyms) -> dict[str, str]:
    return {plain(word): key for key, words in synonyms.items() for word in (key, *words)}


_SHARED = _by_word(SYNONYMS)
