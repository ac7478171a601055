"""The parts of a stock, and the names that their files and sheets go by."""

import re
from enum import StrEnum
from pathlib import Path

from baranov import messages as msg
from baranov.io.tables.headers import in_tonnes, is_rate, plain, topics, unknown_words
from baranov.io.tables.sheets import Sheet
from baranov.io.tables.units import is_unit, without_units
from baranov.io.tables.vocabulary import SHORT_UNITS, Topic
from baranov.io.text.files import Log


class Role(StrEnum):
    """The value is the part's key in a TOML file, and a name for its file or sheet."""

    CATCH = "catch_numbers"
    SUM = "summed_catch"
    LANDINGS = "landing_numbers"
    DISCARDS = "discard_numbers"
    CATCH_WEIGHT = "catch_weight"
    LANDING_WEIGHT = "landing_weight"
    DISCARD_WEIGHT = "discard_weight"
    LANDED_FRACTION = "landed_fraction"
    PROP_F = "prop_f"
    PROP_M = "prop_m"
    STOCK_WEIGHT = "stock_weight"
    MATURITY = "maturity"
    NATURAL_MORTALITY = "natural_mortality"
    REPORTED_CATCH = "reported_catch"
    REPORTED_LANDINGS = "reported_landings"
    SURVEYS = "surveys"
    CATCH_WEIGHTING = "catch_weighting"
    SUM_WEIGHTING = "sum_weighting"
    SURVEY_WEIGHTING = "survey_weighting"
    CORRELATIONS = "correlations"
    COVARIANCES = "covariances"
    TAGS = "tags"
    CANNIBALISM = "cannibalism"
    STOCK_NUMBERS = "stock_numbers"
    FISHING_MORTALITY = "fishing_mortality"
    DERIVED = "derived_totals"

    @property
    def label(self) -> str:
        return msg.term(self.value)


Source = Path | Sheet
Parts = dict[tuple[Role, str], Source]
"""By role and fleet, in the order of the fleets. A shared part has the empty fleet name."""

NAMES: dict[Role, tuple[str, ...]] = {
    Role.CATCH: (
        *("cn", "canum", "catch", "catch n", "catch at age", "catage", "catchatage"),
        *("улов", "уловы", "вылов", "численность улова", "улов по возрастам", "уловы по возрастам"),
    ),
    Role.SUM: ("cn sum",),
    Role.LANDINGS: ("ln", "lanum", "latage", "landings n", "landings numbers"),
    Role.DISCARDS: ("dn", "dinum", "disnum", "datage", "discards n", "discards numbers"),
    Role.CATCH_WEIGHT: (
        *("cw", "weca", "catch wt", "catch weights", "wcatch"),
        *("масса в улове", "вес в улове", "масса в уловах"),
    ),
    Role.LANDING_WEIGHT: ("lw", "wela", "weland", "wlandings", "landings wt", "landing weights"),
    Role.DISCARD_WEIGHT: ("dw", "wedi", "wedis", "wdiscards", "discards wt", "discard weights"),
    Role.LANDED_FRACTION: ("lf", "landfrac"),
    Role.PROP_F: ("pf", "fprop", "propf", "harvest spwn", "доля f"),
    Role.PROP_M: ("pm", "mprop", "propm", "m spwn", "доля m"),
    Role.STOCK_WEIGHT: (
        *("sw", "west", "stock wt", "stock weights", "wstock"),
        *("масса в запасе", "вес в запасе"),
    ),
    Role.MATURITY: (
        *("mo", "matprop", "mat"),
        *("зрелость", "половозрелость", "созревание", "доля половозрелых", "огива"),
    ),
    Role.NATURAL_MORTALITY: ("nm", "natmor", "natmort", "m", "м", "естественная смертность"),
    Role.REPORTED_CATCH: ("ca", "caton", "общий улов", "общий вылов"),
    Role.REPORTED_LANDINGS: ("la", "laton"),
    Role.SURVEYS: ("survey", "fleet", "tu", "tun", "tune", "tuning", "съемка", "съемки", "индексы"),
    Role.CATCH_WEIGHTING: (),
    Role.SUM_WEIGHTING: (),
    Role.SURVEY_WEIGHTING: (),
    Role.CORRELATIONS: ("correlation", "корреляции"),
    Role.COVARIANCES: ("covariance", "ковариации"),
    Role.TAGS: ("tag", "recaptures", "мечение"),
    Role.CANNIBALISM: ("per predator", "каннибализм"),
    Role.STOCK_NUMBERS: (
        *("n", "stock n", "natage", "ntable", "numbers", "numbers at age"),
        *("численность", "численность запаса"),
    ),
    Role.FISHING_MORTALITY: (
        *("f", "harvest", "fatage", "faytable", "f at age", "промысловая смертность"),
    ),
    Role.DERIVED: ("diston", "diton"),
}
"""The first is the usual name of the Lowestoft file."""

WEIGHTING = {
    Role.CATCH: Role.CATCH_WEIGHTING,
    Role.SUM: Role.SUM_WEIGHTING,
    Role.SURVEYS: Role.SURVEY_WEIGHTING,
}

FLR_TOTALS = {"catch": Role.REPORTED_CATCH, "landings": Role.REPORTED_LANDINGS}
FLR_TOTALS |= dict.fromkeys(("discards", "stock"), Role.DERIVED)
"""FLR's slots of these names are in weight. Its others go by `NAMES`."""

ESTIMATES = (Role.STOCK_NUMBERS, Role.FISHING_MORTALITY, Role.DERIVED)
"""What an assessment gives, and so no fit takes."""

AS_THEY_ARE = (Role.CORRELATIONS, Role.COVARIANCES, Role.TAGS, Role.CANNIBALISM)
"""The parts with layouts of their own."""

_WEIGHTS = {
    Topic.DISCARDS: Role.DISCARD_WEIGHT,
    Topic.LANDINGS: Role.LANDING_WEIGHT,
    Topic.CATCH: Role.CATCH_WEIGHT,
    Topic.STOCK: Role.STOCK_WEIGHT,
}
_NUMBERS = {Topic.CATCH: Role.CATCH, Topic.LANDINGS: Role.LANDINGS, Topic.DISCARDS: Role.DISCARDS}
_OF_NO_PART = {Topic.LIMIT, Topic.SPREAD, Topic.SURROUNDINGS, Topic.TOTAL_MORTALITY, Topic.RECRUITS}
_OF_NO_PART |= {Topic.OUTPUT}
_NO_FLEET = {Topic.AGE, Topic.NUMBER, Topic.YEAR, Topic.SPAWNING_TIME, Topic.MATURITY}
_IN_WEIGHT = {Role.CATCH: Role.REPORTED_CATCH, Role.LANDINGS: Role.REPORTED_LANDINGS}
BY_NAME = {plain(name): role for role, names in NAMES.items() for name in (role, *names)}


def part_named(name: str) -> tuple[Role, str] | None:
    """The role and fleet of a name such as 'cn', 'CW_trawl' or 'Catch numbers (trawl)'.

    A unit is no fleet: 'Catch weight, kg' is the shared table, and 'Catch, t' the reported catch.
    """
    if weighted := re.fullmatch(r"(.+)\.weights?", name, re.IGNORECASE):
        part = part_named(weighted[1])
        return (WEIGHTING[part[0]], part[1]) if part and part[0] in WEIGHTING else None
    cuts = [word.end() for word in re.finditer(r"[^\W_]+", name)][:4]
    for cut in reversed(cuts):
        if role := BY_NAME.get(plain(name[:cut])):
            fleet, unit = _fleet_and_unit(name[cut:])
            is_letter = len(plain(name[:cut])) == 1 or role in ESTIMATES
            if fleet and (is_letter or _says_otherwise(name, fleet, role)):
                return None
            return _IN_WEIGHT.get(role, role) if in_tonnes(unit) else role, fleet
    return None


def unit_in_name(name: str) -> str:
    """The name without its fleet, which may look like a unit: 'cn_T' is not in tonnes."""
    part = next(filter(None, (part_named(name[cut:]) for cut in range(len(name)))), None)
    return (name.replace(part[1], " ") if part and part[1] else name).replace("_", " ")


def role_in(text: str) -> Role | None:
    """The part that a title or a long name speaks of, in whatever order its words come."""
    about = topics(" ".join(without_units(text)))
    if about & _OF_NO_PART:
        return None
    if Topic.SPAWNING_TIME in about:
        is_fishing = Topic.FISHING in about or "f" in plain(text).split()
        return Role.PROP_F if is_fishing else Role.PROP_M
    if Topic.NATURAL_MORTALITY in about or Topic.FISHING in about:
        return Role.FISHING_MORTALITY if Topic.FISHING in about else Role.NATURAL_MORTALITY
    by_weight = Topic.BIOMASS in about or re.search(r"\b(in|by) weight", plain(text))
    in_bulk = in_tonnes(text) or bool(by_weight)
    if Topic.WEIGHT in about and not in_bulk:
        return next((role for topic, role in _WEIGHTS.items() if topic in about), None)
    if Topic.MATURITY in about:
        return None if about & {Topic.NUMBER, Topic.INDEX, Topic.BIOMASS} else Role.MATURITY
    if is_rate(text) or (Topic.INDEX in about and not in_bulk):
        return Role.SURVEYS
    for topic, role in _NUMBERS.items():
        if topic in about:
            return _IN_WEIGHT.get(role, Role.DERIVED) if in_bulk else role
    return Role.STOCK_NUMBERS if Topic.NUMBER in about and not in_bulk else None


def role_of_file(stem: str) -> Role | None:
    """By the longest known name that the file's name ends in, after any prefix."""
    ends = (plain(stem[cut:]) for cut in range(len(stem) - 1))
    return next((BY_NAME[end] for end in ends if len(end) > 1 and end in BY_NAME), None)


def _fleet_and_unit(rest: str) -> tuple[str, str]:
    """What follows the name of a part: '(trawl), millions' is a fleet and a unit."""
    fleet, unit = rest.strip("*"), ""
    for start in (word.start() for word in re.finditer(r"[(\[]?[^\W_]|['%×]", rest)):
        end, before = rest[start:], rest[:start]
        # 'cn_ind' and 'Catch (IND)' are an industrial fleet, not individuals.
        is_code = re.fullmatch(r"\W*[A-Z]{1,3}\W*", end) or before.endswith("_")
        is_fleet = is_code and plain(end) in (*SHORT_UNITS, "kt", "lb", "cm", "mm")
        if not before[-1:].isalnum() and is_unit(end.replace("_", " ")) and not is_fleet:
            fleet, unit = before, end
            break
    fleet = re.sub(r"(?i)^[ _-]*(?:at[ _-]age|by[ _-]age|по возрастам)\b", "", fleet)
    fleet = re.sub(r"^[ _.,:-]+|[ _,:-]+$", "", fleet)
    if topics(fleet) and topics(fleet) <= _NO_FLEET and not unknown_words(fleet):
        fleet = fleet if re.search(r"\d", fleet) else ""
    return fleet[1:-1] if re.fullmatch(r"\(.*\)", fleet) else fleet, unit


def _says_otherwise(name: str, fleet: str, role: Role) -> bool:
    """'Catch mean weight' and 'Catch per hour' are no fleets of the catch."""
    others = {*_OF_NO_PART, Topic.WEIGHT, Topic.LENGTH, Topic.COMPOSITION, Topic.BIOMASS}
    if role is Role.SURVEYS:
        return bool(topics(fleet) & {Topic.WEIGHT, Topic.LENGTH, Topic.SPREAD, Topic.MATURITY})
    return role in _NUMBERS.values() and (bool(topics(fleet) & others) or is_rate(name))


def place(source: Source) -> str:
    return source.place if isinstance(source, Sheet) else str(source)


def short_name(source: Source) -> str:
    return source.label if isinstance(source, Sheet) else source.name


def notice(text: msg.Message, source: Source, log: Log) -> None:
    if isinstance(source, Sheet):
        source.notice(text, log)
    else:
        log.notice(text, source)
