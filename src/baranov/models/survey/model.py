"""A survey's biomass as the stock: B = I/q, with a lognormal error of σ² = log(1 + CV²)."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from pydantic import Field
from scipy.special import ndtri

from baranov import messages as msg
from baranov.data.result import Model, Result
from baranov.data.series import CatchSeries
from baranov.data.survey_biomass import SurveyBiomass
from baranov.data.table import spans
from baranov.errors import refusal
from baranov.messages import Message
from baranov.models.abilities import Command, Flag
from baranov.models.harvest import report, rule
from baranov.models.survey.example import EXAMPLE
from baranov.models.survey.method import METHOD
from baranov.report.pages import Pages

_JUMP = 3.0
"""Times the highest earlier biomass."""


class SurveySettings(rule.HarvestSettings):
    """``cv`` is for the years whose error the table does not give."""

    index: str | None = None
    catchability: float = Field(default=1.0, gt=0, le=2)
    cv: float | None = Field(default=None, gt=0, le=3)


def fit(
    given: SurveyBiomass | CatchSeries, settings: SurveySettings, start: Result | None = None
) -> Result:
    data = SurveyBiomass.of(given)
    name = _survey(data, settings.index)
    counted = data.biomass[name]
    biomass = np.where(counted > 0, counted, np.nan) / settings.catchability
    if np.isnan(biomass).all():
        raise refusal("survey-empty", name=name)
    cv = pd.Series(data.cv.get(name, np.full(biomass.size, np.nan)))
    sd = np.sqrt(np.log1p(cv.fillna(settings.cv or cv.max()).to_numpy() ** 2))
    spread = np.exp(ndtri(0.975) * sd)
    summary = pd.DataFrame({"year": data.years, "catch": data.catch, "biomass": biomass})
    summary = summary.assign(biomass_low=biomass / spread, biomass_high=biomass * spread)
    summary["harvest_rate"] = data.catch / biomass
    last = np.flatnonzero(np.isfinite(biomass))[-1]
    warnings = list(_cautions(name, summary.set_index("year")))
    if zeros := spans(np.array(data.years)[last:][counted[last:] == 0]):
        warnings.append(msg.doubt("survey-found-nothing", name=name, years=zeros))
    result = Result(MODEL, data, settings, True, {"index": name}, {"summary": summary})
    deviates = ndtri((np.arange(rule.DRAWS) + 0.5) / rule.DRAWS)
    possible = biomass[last] * np.exp(sd[last] * deviates) if np.isfinite(sd[last]) else None
    return rule.with_harvest(result.extended(warnings=warnings), possible)


def _survey(data: SurveyBiomass, asked: str | None) -> str:
    known = ", ".join(data.biomass)
    if asked is None and len(data.biomass) > 1:
        raise refusal("which-survey", known=known)
    if asked is not None and asked not in data.biomass:
        raise refusal("no-such-index", index=asked, known=known)
    return asked or next(iter(data.biomass))


def _cautions(name: str, summary: pd.DataFrame) -> Iterator[Message]:
    rates, biomass = summary["harvest_rate"].dropna(), summary["biomass"].dropna()
    if above := spans(rates.index[rates > 1]):
        make = msg.doubt if 2 * (rates > 1).sum() >= len(rates) else msg.caveat
        yield make("catch-above-survey", name=name, years=above)
    if len(biomass) > 1 and (times := biomass.iloc[-1] / biomass.iloc[:-1].max()) > _JUMP:
        yield msg.caveat("survey-above-record", year=biomass.index[-1], times=times)


_COMMAND = Command(
    "Advises a share of the absolute biomass that a survey has estimated.",
    ["example survey my-survey", "survey my-survey/survey.csv --harvest-rate 0.15"],
    [
        *rule.FLAGS,
        Flag("index", "NAME", "The index to use, if the table has several."),
        Flag("catchability", "SHARE", "The share of the stock that the survey sees.", float),
        Flag("cv", "CV", "The survey's error, in years for which the table has none.", float),
    ],
)
_ABILITIES = METHOD, _COMMAND, EXAMPLE, Pages(report.sections), *rule.ABILITIES
MODEL = Model("survey", SurveyBiomass, SurveySettings, fit, _ABILITIES)
