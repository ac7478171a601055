"""The command of any model, from its record."""

from dataclasses import replace
from pathlib import Path

from baranov.api.diagnostics import diagnose, requested
from baranov.api.inputs import read_as
from baranov.api.job import Job
from baranov.api.settings import Given
from baranov.cli import common
from baranov.cli.parser import Call, Subcommand
from baranov.data.result import Model, Result
from baranov.diagnostics.abilities import diagnostics_for
from baranov.io.text.files import reading_once
from baranov.models.abilities import Command, Flag


def command_of(model: Model) -> Subcommand:
    declared = model.ability(Command) or Command()
    source = Flag("source", *model.data_type.ARGUMENT, Path, count=1)
    diagnostics = [flag for name in diagnostics_for(model) for flag in common.DIAGNOSTICS[name]]
    flags = [source, *declared.flags, *diagnostics, *common.SHARED]
    flags += common.WORKERS if diagnostics else ()

    def fit(call: Call) -> Result:
        """With only the diagnostics that the options or a ``[diagnostics]`` section ask for."""
        workers, options = common.workers(call), call.options
        path, config = options.pop("source"), options.pop("config", None)
        asked = {flag.name: options.pop(flag.name) for flag in diagnostics if flag.name in options}
        tables = {f.name: options.pop(f.name, None) for f in declared.flags if f.kind is Path}
        with reading_once():
            data, given = (
                read_as(model.data_type, path, **tables),
                Given.of(config, model.name, path),
            )
            job = Job.of(model, data, given, options)
            chosen = diagnostics and requested(given, dict.fromkeys(declared.always, True) | asked)
        result = job.run(workers)
        return diagnose(result, chosen, workers=workers) if chosen else result

    def run(call: Call) -> int:
        printed = [flag.prints for flag in declared.flags if flag.name in call.options]
        return common.run(model.name, call, lambda: fit(call), printed)

    examples = declared.examples or [f"{model.name} {source.metavar} --out my-result"]
    return Subcommand(replace(declared, flags=flags, examples=examples), run)
