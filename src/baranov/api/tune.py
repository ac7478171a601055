"""The search for SAM's configuration."""

from dataclasses import replace
from typing import Any

from baranov.advice.settings import AdviceSettings
from baranov.api.inputs import read_stock
from baranov.api.job import Job
from baranov.api.settings import Config, Given, validated
from baranov.data.fits import History
from baranov.data.result import Result
from baranov.data.stock import Stock
from baranov.diagnostics.settings import TuneSettings
from baranov.errors import refusal
from baranov.io.text.files import Location, reading_once
from baranov.models.sam.model import MODEL, with_cfg
from baranov.models.sam.tuning.tune import tuned
from baranov.parallel.map import Workers, as_workers


def tune(
    source: Location | Stock | Result,
    settings: Config = None,
    *,
    start: Config = None,
    workers: Workers | int | None = None,
    **changes: Any,
) -> Result:
    """Search SAM's configuration: its observation variances, or with ``search="all"`` the whole.

    Returns the SAM fit that won. Its ``tune_`` tables give the steps and the fits
    before and after, and its ``model.cfg`` the configuration for R.

    Args:
        source: A stock, anything that `read_stock` reads, or a SAM fit to start from.
        settings: Of the search: a mapping, or a TOML file with the section ``[tune]``.
        start: The settings of SAM to start from, as for `sam`. By default the section ``[sam]``
            of ``settings``, or else the stock's own.
        workers: Where the refits run; on all local cores by default.
        changes: Single settings of the search, such as ``criterion="aic"`` or
            ``search=["correlation", "catchability"]``; or SAM's ``seed``.
    """
    seed = {"seed": changes.pop("seed")} if "seed" in changes else {}
    with reading_once():
        starting = Given.of(start, MODEL.name, source)
        given = starting if settings is None else Given.of(settings, "tune", source)
        chosen = given.resolve(TuneSettings, "tune", changes)
        if start is not None:
            first_settings = {MODEL.name: starting.sections.get(MODEL.name)}
            given = replace(given, sections={**given.sections, **first_settings})
        if not isinstance(source, Result):
            job = Job.of(MODEL, read_stock(source), given, {"intervals": False, **seed})
        elif isinstance(source.settings, MODEL.settings_type) and start is None and not seed:
            given = replace(given, sections={**given.sections, MODEL.name: source.settings})
            job = Job.of(MODEL, source.data, given, {})
            job = replace(job, advice=History.of(source).kept_advice or job.advice)
        else:
            raise refusal("tune-needs-sam")
    first = source if isinstance(source, Result) else MODEL.fit(job.data, job.settings, None)
    advice = validated(AdviceSettings, job.advice, "advice")
    return job.completed(with_cfg(tuned(first, chosen, as_workers(workers), advice)))
