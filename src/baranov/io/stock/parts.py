"""The parts of a stock, and the names that their files and sheets go by."""

import re
from enum import StrEnum
from pathlib import Path

from baranov import messages as msg
from baranov.io.headers import in_tonnes, is_unit, plain
from baranov.io.sheets import Sheet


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

    @property
    def label(self) -> str:
        return msg.term(self.value)


Source = Path | Sheet
Parts = dict[tuple[Role, str], Source]
"""By role and fleet, in the order of the fleets. A shared part has the empty fleet name."""

NAMES: dict[Role, tuple[str, ...]] = {
    Role.CATCH: (
        *("cn", "canum", "catch", "catch n", "catch at age"),
        *("улов", "уловы", "вылов", "численность улова", "улов по возрастам", "уловы по возрастам"),
    ),
    Role.SUM: ("cn sum",),
    Role.LANDINGS: ("ln", "lanum"),
    Role.DISCARDS: ("dn", "dinum"),
    Role.CATCH_WEIGHT: ("cw", "weca", "catch wt", "catch weights", "масса в улове", "вес в улове"),
    Role.LANDING_WEIGHT: ("lw", "wela", "landing weights"),
    Role.DISCARD_WEIGHT: ("dw", "wedi", "discard weights"),
    Role.LANDED_FRACTION: ("lf",),
    Role.PROP_F: ("pf", "fprop", "propf", "доля f"),
    Role.PROP_M: ("pm", "mprop", "propm", "доля m"),
    Role.STOCK_WEIGHT: (
        *("sw", "west", "stock wt", "stock weights"),
        *("масса в запасе", "вес в запасе"),
    ),
    Role.MATURITY: (
        *("mo", "matprop", "mat"),
        *("зрелость", "половозрелость", "созревание", "доля половозрелых", "огива"),
    ),
    Role.NATURAL_MORTALITY: ("nm", "natmor", "естественная смертность"),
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
}
"""The first is the usual name of the Lowestoft file."""

WEIGHTING = {
    Role.CATCH: Role.CATCH_WEIGHTING,
    Role.SUM: Role.SUM_WEIGHTING,
    Role.SURVEYS: Role.SURVEY_WEIGHTING,
}

_IN_WEIGHT = {Role.CATCH: Role.REPORTED_CATCH, Role.LANDINGS: Role.REPORTED_LANDINGS}
_BY_NAME = {plain(name): role for role, names in NAMES.items() for name in (role, *names)}


def part_named(name: str) -> tuple[Role, str] | None:
    """The role and fleet of a name such as 'cn', 'CW_trawl' or 'Catch numbers (trawl)'.

    A unit is no fleet: 'Catch weight, kg' is the shared table, and 'Catch, t' the reported catch.
    """
    weighted = re.fullmatch(r"(.+)\.weights?", name, re.IGNORECASE)
    if weighted:
        part = part_named(weighted[1])
        return (WEIGHTING[part[0]], part[1]) if part and part[0] in WEIGHTING else None
    cuts = [word.end() for word in re.finditer(r"[^\W_]+", name)][:4]
    for cut in reversed(cuts):
        role = _BY_NAME.get(plain(name[:cut]))
        if role is not None:
            fleet = re.sub(r"^[ _.,:-]+", "", name[cut:]).strip()
            # 'cn_ind' and 'Catch (IND)' are an industrial fleet, not individuals.
            if is_unit(fleet) and not re.fullmatch(r"_.*|\W*[A-Z]+\W*", name[cut:]):
                return _IN_WEIGHT.get(role, role) if in_tonnes(fleet) else role, ""
            return role, fleet[1:-1] if re.fullmatch(r"\(.*\)", fleet) else fleet
    return None


def place(source: Source) -> str:
    return source.place if isinstance(source, Sheet) else str(source)


def short_name(source: Source) -> str:
    return (source.name or source.file.name) if isinstance(source, Sheet) else source.name
