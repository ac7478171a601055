"""Supplied correlation and covariance matrices of log observations, by fleet and year."""

from dataclasses import replace

import numpy as np
import pandas as pd

from baranov.arrays import Floats
from baranov.data.fleet import Fleet
from baranov.errors import refusal
from baranov.io.tables.layout import read_table
from baranov.io.tables.numbers import excerpt, quoted
from baranov.io.tables.roles import Source
from baranov.io.tables.sheets import Row
from baranov.io.tables.table import Table, labels
from baranov.io.text.files import Log, located


def with_matrices(
    fleets: list[Fleet], source: Source, log: Log, *, covariances: bool
) -> list[Fleet]:
    """The fleets with their matrices. The variances of a covariance become the weights.

    The table has the columns fleet, year and age, and then a column for each age.
    """
    table = read_table(source, log)
    names, years = table.names(), table.years(unique=False)
    by_name = {fleet.name: fleet for fleet in fleets}
    blocks: dict[tuple[str, int], list[Row]] = {}
    for name, year, row in zip(names, years, table.rows, strict=True):
        blocks.setdefault((name, year), []).append(row)
    for (name, year), block in blocks.items():
        rows = replace(table, rows=tuple(block))
        if name not in by_name:
            known = ", ".join(map(quoted, by_name))
            raise rows.error("no-such-fleet", 0, name=excerpt(name), known=known)
        with located(table.sheet.place, block[0][0].line):
            by_name[name] = _with(by_name[name], year, _matrix(rows, by_name[name]), covariances)
    return list(by_name.values())


def correlations_frame(fleets: tuple[Fleet, ...]) -> pd.DataFrame:
    """The table that `with_matrices` reads."""
    rows = [
        {"fleet": fleet.name, "year": year, "age": age}
        | dict(zip(map(str, fleet.ages), row, strict=True))
        for fleet in fleets
        for year, matrix in fleet.correlations.items()
        for age, row in zip(fleet.ages, matrix, strict=True)
    ]
    return pd.DataFrame(rows)


def _matrix(rows: Table, fleet: Fleet) -> Floats:
    """Over the fleet's ages. One triangle is enough."""
    columns = rows.others("fleet", "year", "age")
    across, down = labels(rows.sheet, [rows.header[i] for i in columns], "age"), rows.ages()
    ages = list(fleet.ages)
    if sorted(down) != ages or not set(ages) <= set(across):
        raise refusal("matrix-size", fleet=excerpt(fleet.name), ages=f"{ages[0]}-{ages[-1]}")
    matrix = np.column_stack([rows.numbers(columns[across.index(age)]) for age in ages])
    matrix = matrix[np.argsort(down)]
    matrix = np.where(np.isnan(matrix), matrix.T, matrix)
    if np.isnan(matrix).any() or (np.diag(matrix) <= 0).any():
        raise refusal("matrix-values")
    return matrix


def _with(fleet: Fleet, year: int, matrix: Floats, covariances: bool) -> Fleet:
    if year not in fleet.years:
        raise refusal("fleet-lacks-year", fleet=excerpt(fleet.name), year=year)
    if year in fleet.correlations:
        raise refusal("two-matrices", fleet=excerpt(fleet.name), year=year)
    weights = fleet.weights
    if covariances:
        variances = np.diag(matrix)
        matrix = matrix / np.sqrt(np.outer(variances, variances))
        values = np.full(fleet.observations.values.shape, np.nan)
        if weights is not None:
            values = weights.at(fleet.years, fleet.ages)
        if np.isfinite(values[fleet.years.index(year)]).any():
            raise refusal("weights-and-covariance", fleet=excerpt(fleet.name), year=year)
        values[fleet.years.index(year)] = variances
        weights = fleet.observations.with_values(values)
    correlations = {**fleet.correlations, year: tuple(map(tuple, matrix.tolist()))}
    return replace(fleet, weights=weights, correlations=correlations)
