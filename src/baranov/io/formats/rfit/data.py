"""The stock in the ``data`` of a fit."""

from dataclasses import replace
from typing import Any

import numpy as np

from baranov import messages as msg
from baranov.arrays import Floats, Ints
from baranov.data.fleet import Fleet, FleetKind, Matrix, Tags
from baranov.data.stock import Stock
from baranov.data.table import NO_AGE, AgeTable
from baranov.errors import refusal
from baranov.io.formats.readings import distinct_names
from baranov.io.formats.rfit.values import Value
from baranov.io.tables.age_tables import from_cells
from baranov.io.text.files import Log
from baranov.limits import require_within

Fields = dict[str, Value]

_KINDS = {
    0: FleetKind.CATCH,
    2: FleetKind.SURVEY,
    3: FleetKind.BIOMASS,
    6: FleetKind.COMPONENT,
    7: FleetKind.SUM,
}
_TAGS = 5
_UNSUPPORTED = {1: "a commercial fleet with effort"}
_OF_CATCH = {
    "catch_weight": "catchMeanWeight",
    "landed_fraction": "landFrac",
    "landing_weight": "landMeanWeight",
    "discard_weight": "disMeanWeight",
    "prop_f": "propF",
}
_OPTIONAL = ("landFrac", "landMeanWeight", "disMeanWeight", "propF", "propM")
_COVARIATES = ("RecruitClimate", "Mcovariate")


def is_data(value: Value) -> bool:
    """Whether it is what ``setup.sam.data`` returns."""
    return {"logobs", "fleetTypes", "aux"} <= value.entries().keys()


def stock_of(name: str, data: Value, first_age: int | None, log: Log) -> Stock:
    """R's model finds biology by position, from its first year and ``first_age``.

    That is by default the youngest age observed.
    """
    fields = data.entries()
    for key in _COVARIATES:
        if key in fields and fields[key].array().size:
            raise refusal("r-covariate", name=key)
    types = [int(code) for code in fields["fleetTypes"].array().ravel()]
    require_within("fleets", len(types))
    names = _names(data, len(types), log)
    first_year = int(fields["aux"].array()[:, 0].min())
    if first_age is None:
        youngest = fields["minAgePerFleet"].array().ravel()
        first_age = int(youngest[np.isin(types, (0, 2, 7))].min())

    def biology(key: str, fleet: int = 0) -> Any:
        if key in _OPTIONAL and not (key in fields and np.isfinite(fields[key].array()).any()):
            return None
        values = fields[key].array()
        values = values[:, :, fleet] if values.ndim == 3 else values
        return AgeTable(first_year, first_age, np.where(values < 0, np.nan, values))

    fleets, tags = [], None
    for i, code in enumerate(types):
        if code == _TAGS and tags is None:
            tags = _tags(fields, i, names[i])
        elif code in _KINDS:
            of_catch = {} if code else {key: biology(r, i) for key, r in _OF_CATCH.items()}
            fleet = _fleet(fields, i, _KINDS[code], names, **of_catch)
            fleets.append(replace(fleet, timing=_timing(fields, i, fleet, log)))
        else:
            what = msg.term(_UNSUPPORTED.get(code, "a kind of fleet"))
            raise refusal("r-fleet-unsupported", fleet=names[i], what=what, type=code)
    stock = Stock(
        name,
        tuple(fleets),
        stock_weight=biology("stockMeanWeight"),
        maturity=biology("propMat"),
        natural_mortality=biology("natMor"),
        prop_m=biology("propM"),
        tags=tags,
    )
    if list(stock.fleet_names) != names:
        raise refusal("r-fleet-order")
    return replace(stock, origin=log.origin())


def _rows(fields: Fields, i: int) -> Ints:
    return np.flatnonzero(fields["aux"].array()[:, 1] == i + 1)


def _fleet(fields: Fields, i: int, kind: FleetKind, names: list[str], **tables: Any) -> Fleet:
    rows = _rows(fields, i)
    aux = fields["aux"].array()[rows]
    years = [int(year) for year in aux[:, 0]]
    ages = [NO_AGE if kind is FleetKind.BIOMASS else int(age) for age in aux[:, 2]]
    if not years or len(set(zip(years, ages, strict=True))) < len(years):
        raise refusal("r-fleet-observations", fleet=names[i])
    require_within("years", max(years) - min(years) + 1)
    require_within("ages", max(ages) - min(ages) + 1)
    with np.errstate(over="ignore", invalid="ignore"):  # R's NA is a signalling NaN.
        observations = from_cells(years, ages, np.exp(fields["logobs"].array().ravel()[rows]))
    weights = fields["weight"].array().ravel() if "weight" in fields else np.array([np.nan])
    if not np.isnan(weights).all() and weights.size != len(fields["aux"].array()):
        raise refusal("r-weights-count", count=weights.size, needed=len(fields["aux"].array()))
    weights = weights if np.isnan(weights).all() else weights[rows]
    summed = np.flatnonzero(fields["sumKey"].array()[i]) if kind is FleetKind.SUM else ()
    return Fleet(
        names[i],
        kind,
        observations,
        weights=None if np.isnan(weights).all() else from_cells(years, ages, weights),
        correlations=_correlations(fields, i, observations.years),
        parts=tuple(names[part] for part in summed),
        **tables,
    )


def _timing(fields: Fields, i: int, fleet: Fleet, log: Log) -> tuple[float, float]:
    """Later versions of SAM give each fleet a start and an end, where earlier ones give a time."""
    has_time = "sampleTimes" in fields
    keys = ["sampleTimes"] * 2 if has_time else ["sampleTimesStart", "sampleTimesEnd"]
    start, end = (float(fields[key].array().ravel()[i]) for key in keys)
    if not fleet.is_index:
        if start != end and (start, end) != (0, 1):
            raise refusal("r-fishing-season", fleet=fleet.name, start=start, end=end)
        return 0.0, 0.0
    if np.isnan(start + end) and fleet.kind is not FleetKind.SURVEY:
        return 0.0, 0.0
    if start != end and fleet.kind is FleetKind.SURVEY:
        log.notice(msg.warning("r-survey-period", fleet=fleet.name, start=start, end=end))
    return start, end


def _correlations(fields: Fields, i: int, years: range) -> dict[int, Matrix]:
    matrices = fields["corList"].items() if "corList" in fields else []
    if not matrices:
        return {}
    first_year = int(fields["aux"].array()[:, 0].min())
    return {
        year: tuple(map(tuple, np.atleast_2d(matrices[int(index)].array()).tolist()))
        for year, index in enumerate(fields["idxCor"].array()[i], first_year)
        if index >= 0 and year in years
    }


def _tags(fields: Fields, i: int, name: str) -> Tags:
    rows = _rows(fields, i)
    aux: Floats = fields["aux"].array()[rows]
    # Later versions of SAM keep the tagging columns in a matrix of their own.
    more = aux[:, 3:] if aux.shape[1] >= 8 else fields["auxData"].array()[rows]
    recapture_year, year_class, scanned, released, group = more[:, :5].T
    # SAM stores the count itself in place of a logarithm.
    recaptured = np.round(fields["logobs"].array().ravel()[rows], 9)
    return Tags(aux[:, 0], recapture_year, year_class, scanned, released, recaptured, group, name)


def _names(data: Value, count: int, log: Log) -> list[str]:
    stored = data.attribute("fleetNames")
    texts = stored if len(stored) == count else [""] * count
    return distinct_names([text or f"Fleet {n}" for n, text in enumerate(texts, 1)], log)
