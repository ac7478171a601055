"""A stock as a folder of Lowestoft files, or as a workbook."""

import json
import re

import pandas as pd

from baranov.data.cannibalism import Cannibalism
from baranov.data.fleet import Fleet, FleetKind
from baranov.data.result import flat
from baranov.data.stock import STOCK_TABLES, Stock
from baranov.data.table import NO_AGE, AgeTable
from baranov.io.formats.lowestoft.surveys import surveys_text
from baranov.io.formats.lowestoft.tables import lowestoft_text
from baranov.io.readers.stock.catches import BY_FLEET, CATCH_NAME
from baranov.io.readers.stock.listed import TYPE_CODES
from baranov.io.readers.stock.matrices import correlations_frame
from baranov.io.readers.stock.tags import tags_text
from baranov.io.tables.roles import NAMES, Role
from baranov.io.text.writing import csv_bytes

_OF_STOCK = tuple(map(Role, STOCK_TABLES))
_CODES = {role: code for code, role in TYPE_CODES.items()}


def stock_files(stock: Stock) -> dict[str, bytes]:
    title = stock.name
    texts: dict[str, str] = {}

    def add(role: Role, suffix: str, table: AgeTable | None, comments: str = "") -> None:
        if table is not None:
            text = lowestoft_text(table, f"{title}: {role.label}", _CODES.get(role, 0))
            texts[f"{NAMES[role][0].replace(' ', '_')}{suffix}.dat"] = text + comments

    catches = stock.catch_fleets
    sums = tuple(fleet for fleet in stock.fleets if fleet.kind is FleetKind.SUM)
    for fleet, suffix in zip((*catches, *sums), _suffixes(catches) + _numbers(sums), strict=True):
        role = Role.SUM if fleet.parts else Role.CATCH
        add(role, suffix, fleet.observations, _comments(fleet, suffix, catches))
        add(role, f"{suffix}.weight", fleet.weights)
        for role in BY_FLEET:
            add(role, suffix, getattr(fleet, role))
    for role in (*_OF_STOCK, Role.REPORTED_CATCH):
        add(role, "", getattr(stock, role))
    if stock.surveys:
        texts["survey.dat"] = surveys_text(((f, f.observations) for f in stock.surveys), title)
    if weights := [(fleet, fleet.weights) for fleet in stock.surveys if fleet.weights]:
        texts["survey.weight.dat"] = surveys_text(weights, f"{title}: observation weights")
    if stock.tags is not None:
        texts["tag.dat"] = tags_text(stock.tags)
    files = {name: text.encode() for name, text in texts.items()}
    if any(fleet.correlations for fleet in stock.fleets):
        files["correlations.csv"] = csv_bytes(correlations_frame(stock.fleets))
    if stock.cannibalism is not None:
        files["cannibalism.csv"] = csv_bytes(_eaten_rows(stock.cannibalism))
    return files


def stock_sheets(stock: Stock) -> dict[str, pd.DataFrame]:
    """The catches, surveys and biology as the sheets of a workbook."""
    tables = {}
    for fleet in stock.catch_fleets:
        suffix = "" if fleet.name == CATCH_NAME else f" ({fleet.name})"
        tables[Role.CATCH.label + suffix] = fleet.observations
        tables |= {role.label + suffix: getattr(fleet, role) for role in BY_FLEET}
    tables |= {role.label: getattr(stock, role) for role in _OF_STOCK}
    sheets = {name: flat(table) for name, table in tables.items() if table is not None}
    if stock.surveys:
        surveys = pd.concat(map(_survey_rows, stock.surveys), ignore_index=True)
        ages = sorted((name for name in surveys if str(name).isdigit()), key=lambda a: int(str(a)))
        sheets[Role.SURVEYS.label] = surveys[[*(c for c in surveys if c not in ages), *ages]]
    return sheets


def _eaten_rows(eaten: Cannibalism) -> pd.DataFrame:
    rows = [
        (year, prey, predator, half, value)
        for half, tables in enumerate((eaten.first_half, eaten.second_half), 1)
        for prey, table in enumerate(tables, eaten.first_prey_age)
        for year, values in zip(table.years, table.values, strict=True)
        for predator, value in zip(table.ages, values, strict=True)
    ]
    return pd.DataFrame(rows, columns=["year", "prey_age", "predator_age", "half", "eaten"])


def _survey_rows(fleet: Fleet) -> pd.DataFrame:
    rows = flat(fleet.observations).rename(columns={str(NO_AGE): "biomass"}).astype(object)
    rows = rows.where(rows.notna(), "NA")
    rows.insert(0, "survey", fleet.name)
    rows.insert(2, "start", fleet.timing[0])
    rows.insert(3, "end", fleet.timing[1])
    return rows


def _suffixes(fleets: tuple[Fleet, ...]) -> list[str]:
    """Names where they suit a file and sort in the fleets' order, and numbers otherwise."""
    names = [fleet.name for fleet in fleets]
    folded = [name.casefold() for name in names]
    if len(names) == 1:
        return [""]
    suitable = all(re.fullmatch(r"(?!sum|copy|n$)[a-z0-9]{1,40}", name) for name in folded)
    is_sorted = folded == sorted(set(folded))
    return [f"_{name}" for name in names] if suitable and is_sorted else _numbers(fleets)


def _numbers(fleets: tuple[Fleet, ...]) -> list[str]:
    return [f"_{number:05}" for number in range(1, len(fleets) + 1)]


def _comments(fleet: Fleet, suffix: str, catches: tuple[Fleet, ...]) -> str:
    """In the form that R's SAM reads as attributes."""
    lines = []
    if fleet.parts:
        names = [catch.name for catch in catches]
        numbers = ",".join(str(names.index(part) + 1) for part in fleet.parts)
        lines += ["@sumof", f"c({numbers})"]
    if fleet.name != ("+".join(fleet.parts) or suffix[1:] or CATCH_NAME):
        lines += ["@name", json.dumps(fleet.name, ensure_ascii=False)]
    return "".join(f"#' {line}\n" for line in lines)
