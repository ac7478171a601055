"""The XML that ICES's Standard Graphs take, laid out as its R package icesSAG has it."""

import re
from collections.abc import Iterator, Mapping
from datetime import date
from typing import Any
from xml.sax.saxutils import escape

import numpy as np
import pandas as pd

from baranov import __version__
from baranov import messages as msg
from baranov.advice.history import observed_catch
from baranov.advice.records import Advice
from baranov.advice.tac import tac_of
from baranov.data.central import central_series
from baranov.data.dataset import TONNES
from baranov.data.fits import AtAge, last_catch_year, stock_of
from baranov.data.result import Result
from baranov.data.stock import Stock
from baranov.diagnostics.records import Retrospective
from baranov.errors import refusal
from baranov.messages import Message
from baranov.report.exports.files import Files, catch_at_age

_HEAD = (
    "<?xml version='1.0' encoding='utf-8' standalone='no'?>",
    "<?xml-stylesheet type='text/xsl' href='StandrdGraphsStyle.xsl'?>",
    "<Assessment xmlns:xsi='http://www.w3.org/2001/XMLSchema-instance' "
    "xsi:noNamespaceSchemaLocation='ICES_Standard_Graphs.xsd'>",
)
_TAIL = (
    "<Chart_Settings><GraphKey>0</GraphKey><SettingKey>0</SettingKey>"
    "<SettingValue>yes</SettingValue></Chart_Settings>",
    "</Assessment>",
)
_OF_PLAN = ("{}_lower", "{}", "{}_upper", "{}range_low", "{}range_high")
ELEMENTS = (
    *("StockCode", "AssessmentYear", "AssessmentComponent", "StockCategory"),
    *(form.format(name) for name in ("BMGT", "FMGT") for form in _OF_PLAN),
    *("HRMGT", "MSYBtrigger", "FMSY", "MSYBesc", "Fcap", "Blim", "Bpa", "BMSY", "Fpa"),
    *("Fage", "Flength", "RecruitmentAge", "RecruitmentLength", "CatchesLandingsUnits"),
    *("RecruitmentDescription", "RecruitmentUnits"),
    *("FishingPressureDescription", "FishingPressureUnits"),
    *("StockSizeDescription", "StockSizeUnits", "NameSystemProducedFile", "ContactPerson"),
    *("ConfidenceIntervalDefinition", "Purpose", "ModelType", "ModelName"),
)
_WITH_LIMITS = ("Low_{}", "{}", "High_{}")
SERIES = (
    *(f.format(name) for name in ("Recruitment", "TBiomass", "StockSize") for f in _WITH_LIMITS),
    *("Catches", "Landings", "Discards", *(f.format("FishingPressure") for f in _WITH_LIMITS)),
)
_POINTS = {"btrigger": "MSYBtrigger", "bescapement": "MSYBesc", "blim": "Blim", "bpa": "Bpa"}
_RATES = {"fmsy": "FMSY", "fcap": "Fcap", "fpa": "Fpa"}
_NAMES = {"spict": "SPiCT"}


def files(result: Result, given: Mapping[str, Any]) -> Files:
    """``given`` has the stock's code and contact, and any element that the user overrides."""
    for name in given.keys() - set(ELEMENTS):
        raise refusal("no-such-element", name=name, known=", ".join(ELEMENTS))
    code = str(given.get("StockCode") or "")
    if not re.fullmatch(r"\w[\w.+-]*", code) or "@" not in str(given.get("ContactPerson")):
        raise refusal("sag-needs-code-and-contact")
    if "summary" not in result.tables:
        raise refusal("sag-needs-series", model=result.model.name)
    series, described = _at_age(result) if AtAge.find(result) else _without_ages(result)
    has_limits = series.filter(like="Low_").notna().any().any()
    elements = {
        "AssessmentYear": _assessment_year(result),
        "AssessmentComponent": "",
        "CatchesLandingsUnits": TONNES if result.data.unit == TONNES else None,
        "NameSystemProducedFile": f"baranov {__version__}",
        "ConfidenceIntervalDefinition": "95%" if has_limits else None,
        "Purpose": "Advice",
        "ModelName": _NAMES.get(result.model.name, result.model.name.upper()),
        **described,
        **given,
    }
    if elements["CatchesLandingsUnits"] is None:
        raise refusal("sag-needs-unit")
    bias = _retrospective(result)
    name = f"{code}_{elements['AssessmentYear']}.xml"
    return Files({name: xml_of(elements, series, bias)}, list(_notes(result, elements, bias)))


def xml_of(elements: Mapping[str, Any], series: pd.DataFrame, bias: Mapping[str, Any]) -> bytes:
    """``series`` is indexed by year. A missing value is left out."""
    lines = [*_HEAD, *_lines({name: elements.get(name) for name in ELEMENTS})]
    for year, row in series.reindex(columns=SERIES).dropna(how="all").iterrows():
        lines += ["<Fish_Data>", *_lines({"Year": year, **row.to_dict()}), "</Fish_Data>"]
    if bias:
        lines += ["<Assessment_retro-bias>", *_lines(bias), "</Assessment_retro-bias>"]
    return "\n".join([*lines, *_TAIL, ""]).encode()


def _lines(values: Mapping[Any, Any]) -> Iterator[str]:
    for name, value in values.items():
        if isinstance(value, str):
            text = escape(re.sub(r"[\x00-\x1f]", " ", value))
            yield f"<{name}>{text}</{name}>"
        elif value is not None and np.isfinite(value):
            text = np.format_float_positional(value, 12, fractional=False, trim="-")
            yield f"<{name}>{text}</{name}>"


def _last_catch(result: Result) -> int:
    if fit := AtAge.find(result):
        return last_catch_year(stock_of(result), fit.fishing_mortality)
    caught = observed_catch(result)
    return int(caught.index[-1] if len(caught) else result.summary.index[-1])


def _assessment_year(result: Result) -> int:
    advice = tac_of(result)
    return advice.year - 1 if advice and advice.year else _last_catch(result) + 1


def _named(summary: pd.DataFrame, names: Mapping[str, str]) -> pd.DataFrame:
    ends = dict(zip(("_low", "", "_high"), _WITH_LIMITS, strict=True))
    headings = {old + end: ends[end].format(new) for old, new in names.items() for end in ends}
    return summary.reindex(columns=list(headings)).rename(columns=headings)


def _at_age(result: Result) -> tuple[pd.DataFrame, dict[str, Any]]:
    """After the last catch, only recruitment and SSB are given, as the advice has them."""
    fit, advice, last = AtAge.of(result), Advice.find(result), _last_catch(result)
    names = {"recruitment": "Recruitment", "ssb": "StockSize"}
    series = _named(result.summary, names)
    if advice and advice.path is not None:
        path = _named(advice.path.set_index("year"), names)
        path = path.loc[: max(advice.year - 1, series.index[-1])]
        series = series.reindex(series.index.union(path.index))
        for name in names.values():
            low, _, high = columns = [form.format(name) for form in _WITH_LIMITS]
            is_new = ~np.isclose(path[name], series[name][path.index], rtol=1e-4)
            years = path.index[is_new & ((path.index > last) | (name == "Recruitment"))]
            series.loc[years, columns] = path.loc[years, columns]
            series.loc[series[low] == series[high], [low, high]] = np.nan
    fished = _named(result.summary.loc[:last], {"tsb": "TBiomass", "fbar": "FishingPressure"})
    series = pd.concat([series, fished, _catches(result).loc[:last]], axis=1).sort_index()
    described = {
        "StockCategory": 1,
        "Fage": "{}-{}".format(*fit.fbar_ages),
        "RecruitmentAge": fit.numbers.ages[0],
        "RecruitmentDescription": "Recruitment",
        "RecruitmentUnits": "NE3",
        "FishingPressureDescription": "F",
        "StockSizeDescription": "SSB",
        "StockSizeUnits": TONNES,
        "ModelType": "A",
    }
    if advice:
        agreed = advice.points.keys() - advice.estimated_points
        described |= {new: advice.points[n] for n, new in (_POINTS | _RATES).items() if n in agreed}
    return series, described


def _catches(result: Result) -> pd.DataFrame:
    caught = observed_catch(result)
    frame = pd.DataFrame({"Catches": caught, "Landings": caught})
    if isinstance(stock := result.data, Stock):
        parts = catch_at_age(stock, stock.years, stock.ages)
        landed, discarded = (
            pd.Series(np.nansum(np.multiply(*parts[name]), axis=1), stock.years)
            for name in ("landings", "discards")
        )
        share = (discarded / (landed + discarded)).reindex(caught.index)
        frame["Discards"] = (caught * share).where(share > 0)
    elif getattr(result.data, "discards", None) is not None:
        frame["Discards"] = result.data.of_years("discards")
    return frame.assign(Landings=caught - frame.reindex(columns=["Discards"]).fillna(0)["Discards"])


def _without_ages(result: Result) -> tuple[pd.DataFrame, dict[str, Any]]:
    summary, advice = central_series(result.summary), tac_of(result)
    described: dict[str, Any]
    if "b_over_bmsy" in summary:
        names = {"b_over_bmsy": "StockSize", "f_over_fmsy": "FishingPressure"}
        described = {"StockCategory": 2, "ModelType": "B", "FMSY": 1}
        described |= {"StockSizeDescription": "Biomass relative to Bmsy"}
        described |= {"FishingPressureDescription": "F/Fmsy"}
        described |= {"StockSizeUnits": "ratio", "FishingPressureUnits": "ratio"}
        points = getattr(advice, "points", {})
        described |= {new: points[n] / points["bmsy"] for n, new in _POINTS.items() if n in points}
    elif size := next((name for name in ("index", "biomass") if name in summary), None):
        names = {size: "StockSize"}
        described = {"StockCategory": 3, "ModelType": "DLS"}
        described |= {"StockSizeDescription": "Biomass index" if size == "index" else "Biomass"}
        described |= {"StockSizeUnits": "ratio" if size == "index" else result.data.unit}
        described |= {"MSYBtrigger": getattr(advice, "itrigger", None)}
        described |= {"ModelName": advice.rule} if advice else {}
    else:
        raise refusal("sag-needs-series", model=result.model.name)
    series = pd.concat([_named(summary, names), _catches(result)], axis=1).sort_index()
    series.loc[_last_catch(result) + 1 :, series.columns.str.contains("FishingPressure")] = np.nan
    return series, described


def _retrospective(result: Result) -> dict[str, Any]:
    if (retro := Retrospective.find(result)) is None:
        return {}
    rho, last = retro.known_rho, _last_catch(result)
    ends = retro.differences.groupby("series")["year"].max()

    def first(*names: str) -> str:
        return next((name for name in names if name in rho), "")

    def flag(name: str) -> str | None:
        """Y if the first peel ends in what was then the intermediate year."""
        return ("Y" if ends[name] >= last else "N") if name else None

    f, size = first("fbar", "f_over_fmsy", "f"), first("ssb", "b_over_bmsy", "biomass")
    return {
        "TerminalYear": last,
        "RetroAssessment": len(retro.runs),
        "Fbarrho": rho.get(f),
        "SSBrhoYear": flag(size),
        "SSBrho": rho.get(size),
        "RecruitmentrhoYear": flag(first("recruitment")),
        "Recruitmentrho": rho.get("recruitment"),
    }


def _notes(
    result: Result, elements: Mapping[str, Any], bias: Mapping[str, Any]
) -> Iterator[Message]:
    if not bias and str(elements["StockCategory"])[:1] in "12":
        yield msg.warning("sag-without-retrospective")
    if str(elements["AssessmentYear"]) > str(date.today().year):
        yield msg.warning("sag-future-year", year=elements["AssessmentYear"])
    if (advice := Advice.find(result)) and AtAge.find(result):
        named = _POINTS | _RATES
        left = [
            new for n, new in named.items() if n in advice.estimated_points and new not in elements
        ]
        if left:
            yield msg.note("sag-estimated-points", names=", ".join(left))
