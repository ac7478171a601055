"""Tables of N and F beside a stock's biology, as TISVPA, SS3 or Gadget give them."""

from dataclasses import replace

import numpy as np

from baranov import messages as msg
from baranov.data.assessed import AssessedStock
from baranov.data.estimates import f_of_harvest_rate, implied_catch, is_harvest_rate
from baranov.data.fleet import Fleet, FleetKind
from baranov.data.stock import Stock
from baranov.data.table import AgeTable
from baranov.errors import refusal
from baranov.io.formats.biology import with_complete_biology
from baranov.io.formats.readings import with_surveys
from baranov.io.readers.stock.assemble import assemble, only_source, survey_fleets
from baranov.io.readers.stock.catches import BY_FLEET, CATCH_NAME, missing
from baranov.io.readers.stock.sources import read_part
from baranov.io.tables.roles import Parts, Role, Source, notice
from baranov.io.text.files import Log
from baranov.messages import Message

ESTIMATED = (Role.STOCK_NUMBERS, Role.FISHING_MORTALITY)
_SURVEYS = (Role.SURVEYS, Role.SURVEY_WEIGHTING)
_ONLY_FOR_A_FIT = (Role.CORRELATIONS, Role.COVARIANCES, Role.TAGS, Role.CANNIBALISM)


def assessed_stock(name: str, parts: Parts, log: Log) -> AssessedStock:
    parts = dict(parts)
    numbers, f = (read_part(_one(parts, role), role, log).table for role in ESTIMATED)
    log.notices[:] = map(_with_warning, log.notices)
    surveys = {part: parts.pop(part) for part in list(parts) if part[0] in _SURVEYS}
    for part in [part for part in parts if part[0] in _ONLY_FOR_A_FIT]:
        eaten = part[0] is Role.CANNIBALISM
        cause = msg.caveat("imported-cannibalism") if eaten else msg.note("not-needed")
        notice(cause, parts.pop(part), log)
    if has_catch := any(role in (Role.CATCH, Role.LANDINGS) for role, _ in parts):
        stock = assemble(name, parts, log)
    else:
        stock = _without_catches(name, parts, numbers, f, log)
    if is_harvest_rate(AssessedStock.of(stock, numbers, f)):
        log.notice(msg.caveat("harvest-rate-solved"))
        f = f_of_harvest_rate(f, stock.natural_mortality)
        if not has_catch:
            catch = implied_catch(numbers, f, stock.natural_mortality)
            stock = replace(stock, fleets=(replace(stock.fleets[0], observations=catch),))
    stock = with_surveys(stock, lambda: survey_fleets(surveys, log), log)
    return AssessedStock.of(replace(stock, origin=log.origin()), numbers, f)


def _with_warning(text: Message) -> Message:
    """A second table of N or F is of no use to a fit, but here it may be the one that was meant."""
    inner = text.arguments.get("message")
    if isinstance(inner, Message) and inner.code == "estimates-left-out":
        return msg.placed(str(text.arguments["place"]), msg.caveat("imported-other-estimates"))
    return text


def _one(parts: Parts, role: Role) -> Source:
    """The only table of this role, which is taken out of ``parts``."""
    sources = [parts.pop(part) for part in list(parts) if part[0] is role]
    if (source := only_source(sources, role)) is None:
        raise missing(role)
    return source


def _without_catches(name: str, parts: Parts, numbers: AgeTable, f: AgeTable, log: Log) -> Stock:
    def required(role: Role) -> AgeTable:
        return read_part(_one(parts, role), role, log, f.years, f.ages).table

    def optional(role: Role) -> AgeTable | None:
        return required(role) if any(part_role is role for part_role, _ in parts) else None

    mortality, weight = required(Role.NATURAL_MORTALITY), required(Role.CATCH_WEIGHT)
    others = {role.value: optional(role) for role in BY_FLEET if role is not Role.CATCH_WEIGHT}
    catch = implied_catch(numbers, f, mortality)
    if not np.isfinite(catch.values).any():
        raise refusal("imported-no-year")
    fleet = Fleet(CATCH_NAME, FleetKind.CATCH, catch, catch_weight=weight)
    stock = Stock(
        name,
        (replace(fleet, **others),),  # type: ignore[arg-type]
        stock_weight=required(Role.STOCK_WEIGHT),
        maturity=required(Role.MATURITY),
        natural_mortality=mortality,
        prop_m=optional(Role.PROP_M),
        reported_catch=optional(Role.REPORTED_CATCH),
    )
    log.notice(msg.note("catch-implied"))
    for source in parts.values():
        notice(msg.warning("imported-needs-catch"), source, log)
    return replace(with_complete_biology(stock, log), origin=log.origin())
