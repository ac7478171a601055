"""A result to advise from: one of ours, or an assessment that was made elsewhere."""

from os import PathLike

from baranov import registry
from baranov.api.job import Job
from baranov.api.settings import Config, Given, is_toml
from baranov.api.storage import as_result
from baranov.data.result import Result
from baranov.io.assessed import holds_estimates, read_assessed
from baranov.io.text import Location, reading_once
from baranov.numerics.parallel import Workers


def as_assessment(given: Result | Location, settings: Config = None) -> Result:
    """``settings`` count here only as a TOML file, which may have a section for the import."""
    if not isinstance(given, str | PathLike) or not holds_estimates(given):
        return as_result(given)
    with reading_once():
        data = read_assessed(given)
        model = next(own for own in registry.models_for(type(data)) if own.data_type is type(data))
        sections = Given.of(settings, "advice", given) if is_toml(settings) else Given(source=given)
        job = Job.of(model, data, sections, {})
    return job.run(Workers())
