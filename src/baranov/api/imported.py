"""A result to advise from: one of ours, or an assessment that was made elsewhere."""

from os import PathLike
from pathlib import Path

from baranov import registry
from baranov.api.inputs import read_as
from baranov.api.job import Job
from baranov.api.settings import Config, Given, is_toml
from baranov.api.storage import as_result
from baranov.data.result import Result
from baranov.data.stock import Stock
from baranov.io.readers.assessed import holds_estimates, is_saved_fit, read_assessed
from baranov.io.text.files import Location, reading_once
from baranov.parallel.map import Workers


def as_assessment(given: Result | Location, settings: Config = None) -> Result:
    """``settings`` count here only as a TOML file, which may have a section for the import.

    A fit saved by SAM in R is repeated, which gives its errors as well as its N and F.
    """
    if not isinstance(given, str | PathLike):
        return as_result(given)
    with reading_once():
        if not holds_estimates(path := Path(given)):
            return as_result(given)
        data = read_as(Stock, path) if is_saved_fit(path) else read_assessed(path)
        model = next(m for m in registry.models_for(type(data)) if m.data_type is type(data))
        sections = Given.of(settings, "advice", path) if is_toml(settings) else Given(source=path)
        job = Job.of(model, data, sections, {})
    return job.run(Workers())
