"""The headings of the paper's table, shared by the workbook and the report."""

from baranov.data.result import Result
from baranov.language import Translator

_BASE_HEADINGS = {
    "age": "Age",
    "number": "N, thousands",
    "weight": "W, g",
    "biomass": "B, t",
    "natural_mortality": "φM",
    "fishing_mortality": "φF",
    "planned_mortality": "φM + φF",
    "total_mortality": "φZ",
}
_YEAR_HEADINGS = {
    "number": "N {year}, thousands",
    "biomass": "B {year}, t",
    "catch": "TAC {year}, thousands",
    "tac": "TAC {year}, t",
}


def year_name(result: Result, ahead: int, t: Translator) -> str:
    """The calendar year if the base year is known, or else 'year 1'."""
    base = result.values["base_year"]
    if base is not None:
        return str(base + ahead)
    return t("year {number}", number=ahead) if ahead else t("base year")


def headings(result: Result, t: Translator) -> dict[str, str]:
    """The heading of each column of the table ``plan``."""
    names = {key: t(text) for key, text in _BASE_HEADINGS.items()}
    for year in range(1, result.settings.horizon + 1):
        label = year_name(result, year, t)
        names |= {f"{key}_{year}": t(text, year=label) for key, text in _YEAR_HEADINGS.items()}
    return names
