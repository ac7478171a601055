"""Advice from a comparison: which members count, under which settings, and with what weight."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import combinations
from time import perf_counter
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from baranov import messages as msg
from baranov.advice.ability import gives_advice, has_ages, projection_type
from baranov.advice.records import Advice, Forecast
from baranov.advice.settings import AdviceSettings
from baranov.advice.tac import obstacle, tac_of
from baranov.data.fits import AtAge
from baranov.data.result import Result
from baranov.errors import InputError, refusal
from baranov.evaluation.advised import advised, settings_behind
from baranov.evaluation.compare.members import members_of
from baranov.evaluation.compare.overview import with_advice_columns
from baranov.evaluation.compare.pooled import Member, pooled
from baranov.evaluation.compare.settings import Weighting, Weights
from baranov.messages import Message
from baranov.numerics.weights import decided

OTHER_CATCHES, OTHER_STOCK = 1.2, 2.0
"""Times between two members' catches. The first is worth saying; the second cannot be pooled."""
DISAGREE = 2.0
"""Times between the highest and the lowest of the members' TACs."""
_OF_THIS_ADVICE = (
    *("member-no-weight", "member-caveat", "members-other-catches", "members-other-years"),
    *("members-disagree", "members-understated", "member-alone", "members-other-f-ages"),
)


def pooled_advice(
    comparison: Result,
    given: AdviceSettings | None,
    changes: Mapping[str, Any],
    asked: Weights | None,
) -> Result:
    """``given`` takes the place of each member's own settings, and ``changes`` go on top."""
    began = perf_counter()
    fits, left_out = advised_members(members_of(comparison), given, changes)
    members = {name: Member(fit) for name, fit in fits.items() if name not in left_out}
    is_scored = members.keys() <= set(comparison.values.get("weights", ()))
    usual = Weighting.SKILL if is_scored else Weighting.EQUAL
    weights = usual if asked is None else asked
    shares, unscored = _weights(comparison, list(members), weights)
    left_out |= dict.fromkeys(unscored, msg.note("member-not-scored"))
    if not any(shares.values()):
        raise refusal("no-member-counts", causes=_listed(left_out))
    used = {name: member for name, member in members.items() if shares[name] > 0}
    warnings = [msg.warning("member-no-weight", name=n, cause=c) for n, c in left_out.items()]
    warnings += _cautions(used, several=len(members) > 1)
    with threadpool_limits(1):
        how = weights.value if isinstance(weights, Weighting) else "given"
        advice = pooled(members, dict.fromkeys(fits, 0.0) | shares, how)
    kept = [w for w in comparison.warnings if msg.verbatim(w).code not in _OF_THIS_ADVICE]
    values = {key: value for key, value in comparison.values.items() if key != advice.HOME}
    # Every member that has weight converged, whatever the others did.
    result = replace(comparison, converged=True, values=values, warnings=(*kept, *warnings))
    result = replace(result, settings=result.settings.changed(weights=asked))
    overview = with_advice_columns(result.tables["comparison"], fits)
    result = result.extended(tables={"comparison": overview})
    return advice.added_to(result).extended(seconds={"advice": perf_counter() - began})


def advised_members(
    fits: Mapping[str, Result], given: AdviceSettings | None, changes: Mapping[str, Any]
) -> tuple[dict[str, Result], dict[str, Message]]:
    """Every fit, with advice for one year where it can have that; and why some cannot count.

    The year is that of the first reliable member, of those at age if there are any.
    """
    any_at_age = any(has_ages(fit.model) for fit in fits.values())
    asked = (given or AdviceSettings()).changed(**changes)
    done, left_out, year = dict(fits), {}, None
    for name in sorted(fits, key=lambda name: not has_ages(fits[name].model)):
        fit = fits[name]
        try:
            if has_ages(fit.model) == any_at_age:
                settings = (given or settings_behind(fit)).changed(**changes)
            else:
                settings = settings_behind(fit).changed(**for_other_family(asked, fit))
            settings = settings.changed(tac_year=year) if year else settings
            done[name] = advised(fit, settings) if fit.converged else fit
        except InputError as error:
            left_out[name] = error.message
            continue
        tac = tac_of(done[name])
        if cause := obstacle(fit) or (tac and tac.reasons and msg.listed(tac.reasons, "; ")):
            left_out[name] = cause
        else:
            year = Advice.of(done[name]).year
    if len(left_out) == len(fits):
        raise refusal("no-member-counts", causes=_listed(left_out))
    return done, left_out


def for_other_family(settings: AdviceSettings, fit: Result) -> dict[str, Any]:
    """Those that were set and mean the same to any model. A biomass or an F does not."""
    names = ["seed", "tac_year", "previous_tac", "previous_advice", "history", "tac_change"]
    names += ["intermediate"] if settings.intermediate.f is None else []
    kind = projection_type(fit.model) if gives_advice(fit.model) else None
    names += ["rule"] if kind and settings.rule in list(kind.rules()) else []
    return {name: getattr(settings, name) for name in names if name in settings.beyond()}


def _listed(causes: Mapping[str, Message]) -> Message:
    return msg.listed((msg.note("of-fits", names=n, cause=c) for n, c in causes.items()), "; ")


def _weights(
    comparison: Result, names: list[str], weights: Weights
) -> tuple[dict[str, float], list[str]]:
    """Of these members; and those of them that have no forecast skill to be weighed by."""
    known: Mapping[str, float] = dict.fromkeys(names, 1.0)
    if isinstance(weights, dict):
        if set(weights) != set(comparison.data.fits):
            raise refusal("weights-by-name", names=", ".join(comparison.data.fits))
        known = weights
    elif weights is Weighting.SKILL:
        if "ensemble_weights" not in comparison.tables:
            raise refusal("weights-no-skill")
        known = comparison.tables["ensemble_weights"].set_index("model")["mean_weight"].to_dict()  # type: ignore[assignment]
    shares = np.array([known.get(name, 0.0) for name in names])
    shares = shares / (shares.sum() or 1.0)
    shares = decided(shares) if weights is Weighting.SKILL else shares
    return dict(zip(names, shares.tolist(), strict=True)), [n for n in names if n not in known]


def _cautions(members: Mapping[str, Member], several: bool) -> Iterator[Message]:
    caveats: dict[Message, list[str]] = {}
    for name, member in members.items():
        for caveat in member.result.advice.caveats:
            caveats.setdefault(caveat, []).append(name)
    for caveat, names in caveats.items():
        yield msg.caveat("member-caveat", names=", ".join(names), cause=caveat)
    if not several:
        yield msg.caveat("member-alone", name=next(iter(members)))
    yield from _other_data({name: member.result for name, member in members.items()})
    tacs = [member.advice.tac for member in members.values()]
    if max(tacs) > DISAGREE * min(tacs):
        yield msg.caveat("members-disagree", low=min(tacs), high=max(tacs))
    if narrow := [name for name, member in members.items() if member.advice.is_understated]:
        yield msg.warning("members-understated", names=", ".join(narrow))
    agreed = [m.result for m in members.values() if settings_behind(m.result).points.rates]
    if len({tuple(fit.fbar_ages) for fit in map(AtAge.find, agreed) if fit}) > 1:
        yield msg.caveat("members-other-f-ages")


def _other_data(fits: Mapping[str, Result]) -> Iterator[Message]:
    """A pooled TAC means nothing unless the members are of one stock, in one unit."""
    catches = {name: fit.summary["catch"][fit.summary["catch"] > 0] for name, fit in fits.items()}
    for (one, first), (other, second) in combinations(catches.items(), 2):
        ratios = (first / second).dropna()
        times = max(ratios.median(), 1 / ratios.median()) if len(ratios) else np.inf
        if times > OTHER_STOCK:
            raise refusal("members-other-stocks", one=one, other=other)
        if times > OTHER_CATCHES:
            yield msg.caveat("members-other-catches", one=one, other=other, times=times)
    last = {Forecast.of(fit).last_catch_year for fit in fits.values()}
    if len(last) > 1:
        yield msg.caveat("members-other-years", first=min(last), last=max(last))
