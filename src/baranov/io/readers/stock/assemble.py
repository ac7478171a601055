"""A `Stock` from its parts."""

from dataclasses import replace
from pathlib import Path

from baranov import messages as msg
from baranov.data.dataset import Reading
from baranov.data.fleet import Fleet
from baranov.data.stock import Stock
from baranov.data.table import AgeTable
from baranov.errors import refusal
from baranov.io.formats.biology import with_complete_biology
from baranov.io.formats.readings import named_apart
from baranov.io.readers.stock.cannibalism import read_cannibalism
from baranov.io.readers.stock.catches import catch_fleets, missing, weighted
from baranov.io.readers.stock.matrices import with_matrices
from baranov.io.readers.stock.sources import read_part, read_survey_part
from baranov.io.readers.stock.tags import read_tags
from baranov.io.tables.roles import ESTIMATES, Parts, Role, Source, notice, place, short_name
from baranov.io.tables.sheets import Sheet
from baranov.io.text.files import Log
from baranov.io.text.stated import IGNORE, line_to_write


def assemble(name: str, parts: Parts, log: Log) -> Stock:
    def only(role: Role) -> Source | None:
        return only_source(_sources(parts, role, log), role)

    def table(role: Role, years: range | None = None) -> AgeTable | None:
        source = only(role)
        return None if source is None else read_part(source, role, log, years, ages).table

    def required(role: Role) -> AgeTable:
        if (found := table(role, years)) is None:
            raise missing(role)
        return found

    fleets = [*catch_fleets(parts, log), *survey_fleets(parts, log)]
    caught = [fleet.ages for fleet in fleets if not fleet.is_index]
    ages = range(min(fleet.start for fleet in caught), max(fleet.stop for fleet in caught))
    for (role, _), source in parts.items():
        if role in ESTIMATES:
            notice(msg.note("estimates-left-out"), source, log)
    fleets = list(named_apart(fleets, log))
    years = range(min(f.years.start for f in fleets), max(f.years.stop for f in fleets))
    for (role, _), source in parts.items():
        if role in (Role.CORRELATIONS, Role.COVARIANCES):
            fleets = with_matrices(fleets, source, log, covariances=role is Role.COVARIANCES)
    shares = [fleet.landed_fraction for fleet in fleets if fleet.landed_fraction]
    all_landed = not any((share.values < 1).any() for share in shares)
    reported = table(Role.REPORTED_CATCH)
    if (landings := only(Role.REPORTED_LANDINGS)) and (reported or not all_landed):
        notice(msg.note("not-needed"), landings, log)
    reported = reported or (table(Role.REPORTED_LANDINGS) if all_landed else None)
    tags, eaten = only(Role.TAGS), only(Role.CANNIBALISM)
    stock = Stock(
        name,
        tuple(fleets),
        stock_weight=required(Role.STOCK_WEIGHT),
        maturity=required(Role.MATURITY),
        natural_mortality=required(Role.NATURAL_MORTALITY),
        prop_m=table(Role.PROP_M, years),
        tags=None if tags is None else read_tags(tags, log),
        reported_catch=reported,
        cannibalism=None if eaten is None else read_cannibalism(eaten, log),
    )
    for role, part in ((Role.TAGS, tags), (Role.CANNIBALISM, eaten)):
        if part is not None:
            file, sheet = (part.file, part.name) if isinstance(part, Sheet) else (part, "")
            log.readings.append(Reading(file.name, sheet, "", role.value, key=sheet or file.name))
    return replace(with_complete_biology(stock, log), origin=log.origin())


def _sources(parts: Parts, role: Role, log: Log) -> list[Source]:
    """The part with the plain name, or else all that add something to that name."""
    sources = {fleet: source for (known, fleet), source in parts.items() if known is role}
    if "" not in sources:
        return list(sources.values())
    kept = [sources.pop("")]
    for source in sources.values():
        name = short_name(source)
        if role is Role.SURVEYS and log.stated.role(name, Path(name).stem):
            kept.append(source)
            continue
        cause = msg.note("other-file-read", name=short_name(kept[0]))
        line = line_to_write("roles", name, IGNORE)
        notice(msg.caveat("if-that-is-right", cause=cause, line=line), source, log)
    return kept


def only_source(sources: list[Source], role: Role) -> Source | None:
    if len(sources) > 1:
        both = msg.note("both-names", one=short_name(sources[0]), other=short_name(sources[1]))
        raise refusal("two-give-one-table", both=both, what=role.label)
    return sources[0] if sources else None


def survey_fleets(parts: Parts, log: Log) -> list[Fleet]:
    sources = _sources(parts, Role.SURVEYS, log)
    surveys = [survey for source in sources for survey in read_survey_part(source, log)]
    names = [survey.name for survey in surveys]
    for (role, _), source in parts.items():
        if role is not Role.SURVEY_WEIGHTING:
            continue
        for weights in read_survey_part(source, log, per_effort=False):
            if names.count(weights.name) != 1:
                raise refusal("weights-need-survey", place(source), name=weights.name)
            i = names.index(weights.name)
            surveys[i] = weighted(surveys[i], weights.observations, place(source))
    return surveys
