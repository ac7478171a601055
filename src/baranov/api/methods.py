"""The public function of each model."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from baranov import registry
from baranov.api.inputs import read_stock
from baranov.api.job import fitted, model_settings
from baranov.api.settings import Config, Given
from baranov.data.catch_history import CatchHistory
from baranov.data.catches import Catches
from baranov.data.cohorts import CohortData
from baranov.data.inland import InlandStock
from baranov.data.lengths import LengthFrequencies
from baranov.data.result import Result
from baranov.data.seasons import SeasonCatches
from baranov.data.series import CatchSeries
from baranov.data.stock import Stock
from baranov.data.survey_biomass import SurveyBiomass
from baranov.data.timed import TimedSeries
from baranov.io.text.files import Location, reading_once
from baranov.parallel.map import Workers, as_workers

if TYPE_CHECKING:
    from baranov.models.sam.settings import SamSettings


def sam(source: Location | Stock, settings: Config = None, **changes: Any) -> Result:
    """Fit SAM (Nielsen and Berg 2014), with standard errors.

    Args:
        source: A stock, or anything that `read_stock` reads, such as a fit saved by R.
        settings: From `sam_settings`, or a mapping, a TOML file or R's ``model.cfg``. By default
            the file beside ``source`` is used, or else R's default configuration.
        changes: Single settings, such as ``recruitment="ricker"``.
    """
    return fitted("sam", source, settings, changes)


def sam_settings(source: Location | Stock, settings: Config = None) -> SamSettings:
    """The settings that `sam` would use, to be changed in Python."""
    with reading_once():
        stock, given = read_stock(source), Given.of(settings, "sam", source)
        chosen: SamSettings = model_settings(registry.model_named("sam"), stock, given)[1]
    return chosen


def xsa(source: Location | Stock, settings: Config = None, **changes: Any) -> Result:
    """Assess a stock by Extended Survivors Analysis.

    Args:
        source: A folder of Lowestoft files, an index file, a workbook, a TOML file or a stock.
        settings: A mapping or a TOML file. If absent, an ``xsa.toml`` beside the input is used.
        changes: Single settings, such as ``qage=6`` or ``fse=1.5``.
    """
    return fitted("xsa", source, settings, changes)


def tisvpa(
    source: Location | Stock,
    settings: Config = None,
    *,
    workers: Workers | int | None = None,
    **changes: Any,
) -> Result:
    """Assess a stock by TISVPA, with bootstrap intervals.

    Args:
        source: A folder of Lowestoft files, an index file, a workbook, a TOML file or a stock.
        settings: A mapping or a TOML file. If absent, a ``tisvpa.toml`` beside the input is used.
        workers: Where the bootstrap runs; on all cores by default.
        changes: Single settings, such as ``loss="amd"`` or ``bootstrap=0``.
    """
    return fitted("tisvpa", source, settings, changes, as_workers(workers))


def production(
    source: Location | CatchSeries,
    settings: Config = None,
    *,
    workers: Workers | int | None = None,
    **changes: Any,
) -> Result:
    """Assess a stock from its catch and abundance indices, with a weighted set of models.

    Args:
        source: A CSV file or workbook of year, catch and indices, or a `CatchSeries`.
        settings: A mapping or a TOML file. If absent, a ``production.toml`` beside the table is
            used, or the section ``[production]`` of a ``settings.toml``.
        workers: The cores that the models are shared among; all by default.
        changes: Single settings, such as ``models=["schaefer"]`` or ``process_noise=0``. A
            function among the ``models`` is a candidate of your own.
    """
    return fitted("production", source, settings, changes, as_workers(workers))


def spict(
    source: Location | CatchSeries | TimedSeries, settings: Config = None, **changes: Any
) -> Result:
    """Fit SPiCT (Pedersen and Berg 2017), the production model in continuous time.

    Args:
        source: What `production` takes; or a long table of series, time, length and value, for
            catches by season, indices within the year, and effort.
        settings: A mapping or a TOML file. If absent, a ``spict.toml`` beside the table is used,
            or the section ``[spict]`` of a ``settings.toml``.
        changes: Single settings, such as ``shape=2`` or ``priors={"r": [0.3, 0.5]}``.
    """
    return fitted("spict", source, settings, changes)


def empirical(
    source: Location | CatchSeries | CatchHistory,
    settings: Config = None,
    *,
    lengths: Location | None = None,
    **changes: Any,
) -> Result:
    """Advise a catch by one of the empirical rules of ICES: rfb, rb or chr.

    ``values["advice"]`` of the result has ``tac``, ``uncapped`` and every part of the rule.

    Args:
        source: A table of year, catch, an index and perhaps earlier advice; or a folder or
            workbook that also holds the lengths.
        settings: A mapping, or a TOML file with the section ``[empirical]``.
        lengths: A table of the numbers caught by year and length.
        changes: Single settings, such as ``rule="rfb"``, ``linf=585`` or ``itrigger=0.39``.
    """
    return fitted("empirical", source, settings, changes, lengths=lengths)


def lengths(
    source: Location | LengthFrequencies,
    settings: Config = None,
    *,
    weights: Location | None = None,
    **changes: Any,
) -> Result:
    """Work out ICES's length-based indicators, and fit LBSPR (Hordyk et al. 2016) to each year.

    Args:
        source: A table of the numbers caught by year and length, wide or long.
        settings: A mapping, or a TOML file with the section ``[lengths]``.
        weights: A table of mean weights at length, for Lmaxy.
        changes: Single settings. ``linf``, ``l50`` and ``l95`` are needed.
    """
    return fitted("lengths", source, settings, changes, weights=weights)


def survey(
    source: Location | SurveyBiomass | CatchSeries, settings: Config = None, **changes: Any
) -> Result:
    """Advise a share of the absolute biomass that a survey has estimated.

    Args:
        source: A table of year and biomass, perhaps with its CV and the catch.
        settings: A mapping, or a TOML file with the section ``[survey]``.
        changes: Single settings, such as ``harvest_rate=0.15``, without which there is no TAC.
    """
    return fitted("survey", source, settings, changes)


def depletion(source: Location | SeasonCatches, settings: Config = None, **changes: Any) -> Result:
    """Estimate each season's stock by the methods of Leslie and DeLury, and advise a share of it.

    Args:
        source: A table of year, week, catch and effort.
        settings: A mapping, or a TOML file with the section ``[depletion]``.
        changes: Single settings, such as ``method="delury"`` or ``harvest_rate=0.15``.
    """
    return fitted("depletion", source, settings, changes)


def catch_only(source: Location | Catches, settings: Config = None, **changes: Any) -> Result:
    """Assess a stock from its catches alone, within stated ranges. `advise` then gives a TAC.

    Args:
        source: A table of year and catch.
        settings: A mapping, or a TOML file with the section ``[catch-only]``.
        changes: Single settings. ``r=(0.2, 0.8)`` and ``depletion=(0.3, 0.7)``, with the figures
            of your stock, are needed.
    """
    return fitted("catch-only", source, settings, changes)


def cohorts(
    abundance: Location | CohortData,
    catch: Location | None = None,
    settings: Config = None,
    *,
    weight: Location | None = None,
    maturity: Location | None = None,
    **changes: Any,
) -> Result:
    """Smooth and predict the abundance of every cohort, and forecast the catch.

    Args:
        abundance: A table by year and age. Without ``catch``: a folder or workbook that holds
            the tables ``abundance``, ``catch`` and perhaps ``weight`` and ``maturity``.
        catch: A table of the catch in numbers, in the unit of the abundance.
        settings: A mapping, or a TOML file with the section ``[cohorts]``.
        weight: A table of mean weights. With it `advise` gives a TAC.
        maturity: A table of the share that is mature.
        changes: Single settings, such as ``method="grid"`` or ``plus_group=True``.
    """
    return fitted(
        "cohorts", abundance, settings, changes, catch=catch, weight=weight, maturity=maturity
    )


def tac(source: Location | InlandStock, settings: Config = None, **changes: Any) -> Result:
    """Find the largest catch that keeps the stock at its present level.

    ``values["tac"]`` of the result lists the tonnes for each year ahead. If no plan is feasible,
    an `InputError` names the constraints that conflict.

    Args:
        source: A CSV file or workbook with numbers, weight and total mortality by age, or an
            `InlandStock`.
        settings: A mapping, or a TOML file with the section ``[tac]``.
        changes: Single settings, such as ``horizon=3`` or ``natural_mortality=0.15``.
    """
    return fitted("tac", source, settings, changes)
