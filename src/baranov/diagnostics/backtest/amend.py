"""Brings a result's forecast and advice up to date with its back-test, and changes nothing else."""

from dataclasses import replace

from threadpoolctl import threadpool_limits

from baranov.advice.ability import projection_of
from baranov.advice.advise import until_the_tac_year
from baranov.advice.backtest.allowance import with_backtest_limits, with_backtest_risk
from baranov.advice.forecast.targets import project, targets_of
from baranov.advice.records import Advice, Forecast, Stage
from baranov.advice.settings import AdviceSettings
from baranov.data.result import Result


def amended(result: Result) -> Result:
    """Each is projected again under its own settings, since a result keeps no draws."""
    with threadpool_limits(1):
        if forecast := Forecast.find(result):
            projection = projection_of(result, settings := settings_of(forecast))
            targets = targets_of(settings, projection.first_year, projection.last_catch_year)
            outcomes = project(projection.first(len(targets)), targets)
            series = with_backtest_limits(forecast.series, outcomes, projection)
            result = replace(forecast, series=series).added_to(result)
        if advice := Advice.find(result):
            projection = projection_of(result, settings_of(advice))
            projection = projection.measured_by(advice.points).for_intermediate_years()
            outlook = until_the_tac_year(projection, advice.points)[0]
            result = with_backtest_risk(advice, outlook, projection).added_to(result)
    return result


def settings_of(stage: Stage) -> AdviceSettings:
    """Without the rule, which may have been a function. No projection reads it."""
    return AdviceSettings(**{key: v for key, v in stage.settings.items() if key != "rule"})
