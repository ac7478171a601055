"""The members of a comparison as the operating models of a closed loop."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from baranov import messages as msg
from baranov.advice.ability import has_ages
from baranov.advice.records import Advice
from baranov.data.result import Result
from baranov.errors import refusal
from baranov.evaluation.advised import advised, settings_behind
from baranov.evaluation.compare.advice import advised_members, for_other_family
from baranov.evaluation.compare.likelihoods import equal_but_for
from baranov.evaluation.compare.members import members_of
from baranov.evaluation.mse.design import Advised
from baranov.evaluation.mse.model import evaluate
from baranov.evaluation.mse.records import ClosedLoop
from baranov.evaluation.mse.settings import FOR_ANY_STOCK, Estimator, MseSettings, Operating
from baranov.messages import Message
from baranov.parallel.map import Workers


def base_and_others(comparison: Result) -> tuple[Result, dict[str, Result], list[Message]]:
    """The first reliable member, at age if any is; the other reliable ones; and what to say."""
    fits, left_out = advised_members(members_of(comparison), None, {})
    others = {name: fit for name, fit in fits.items() if name not in left_out}
    base = max(others, key=lambda name: has_ages(others[name].model))
    warnings = [msg.warning("member-no-truth", name=n, cause=c) for n, c in left_out.items()]
    return others.pop(base), others, warnings


def with_other_truths(
    tested: Result,
    others: Mapping[str, Result],
    truth: Advised,
    assessed: Advised,
    workers: Workers,
) -> Result:
    """With the chosen rule run in each of the others, and judged by that one's own Blim.

    The base's assessment is refitted to the data of a member that has the same data. Any other
    member is assessed by the short cut, with the rule's F and trigger in proportion to its points.
    """
    record, settings = ClosedLoop.of(tested), tested.settings
    if assessed.indicators:
        raise refusal("mse-members-need-a-stock")
    chosen, rule = record.chosen, assessed.rule
    performance, trajectories, warnings = [record.performance], [record.trajectories], []
    for name, fit in others.items():
        member = Advised(fit, settings_behind(fit))
        is_refit = settings.estimator is Estimator.REFIT
        changes = _for_family(settings, fit) | {"alternatives": {}, "search": False, "blim": None}
        changes |= {"ftarget": chosen.ftarget, "btrigger": chosen.btrigger}
        by = assessed
        if not (is_refit and equal_but_for(truth.result.data, fit.data)):
            by = _under_the_rule(member, assessed)
            changes["ftarget"] = chosen.ftarget * _ratio(by, assessed, by.rule.target, rule.target)
            changes["btrigger"] = chosen.btrigger * _ratio(
                by, assessed, by.rule.trigger, rule.trigger
            )
            if is_refit:
                changes |= {"estimator": Estimator.SHORTCUT, "model": None, "assessment": {}}
                warnings.append(msg.warning("member-by-short-cut", name=name))
        run = evaluate(member, by, settings.changed(**changes), workers, None)
        warnings += [msg.warning("of-fits", names=name, cause=w) for w in run.warnings]
        label = f"{name} ({fit.model.name})" if name in settings.operating_models else name
        as_chosen: dict[str, Any] = {
            "operating_model": label,
            "ftarget": chosen.ftarget,
            "btrigger": chosen.btrigger,
        }
        performance.append(ClosedLoop.of(run).performance.assign(**as_chosen))
        trajectories.append(ClosedLoop.of(run).trajectories.assign(**as_chosen))
    whole = replace(
        record,
        performance=pd.concat(performance, ignore_index=True),
        trajectories=pd.concat(trajectories, ignore_index=True),
    )
    return whole.added_to(tested).extended(warnings=warnings)


def _for_family(settings: MseSettings, fit: Result) -> dict[str, object]:
    """A stock without ages has none of the settings of recruitment, selection and the like."""
    return {k: v for k, v in Operating() if k not in FOR_ANY_STOCK and not has_ages(fit.model)}


def _under_the_rule(member: Advised, assessed: Advised) -> Advised:
    """With the base's rule, if that suits its family, and its limit on the change in the TAC."""
    shared = for_other_family(assessed.settings, member.result)
    shared = {name: shared[name] for name in ("rule", "tac_change") if name in shared}
    if assessed.advice.rule in member.kind.rules():
        shared["rule"] = assessed.advice.rule
    elif callable(assessed.settings.rule):
        shared["rule"] = assessed.settings.rule
    settings = member.settings.changed(**shared)
    return Advised(advised(member.result, settings), settings)


def _ratio(member: Advised, base: Advised, its: str, bases: str) -> float:
    """1 for an F that the rule itself states."""
    points = Advice.of(member.result).points, base.advice.points
    return points[0][its] / points[1][bases] if its in points[0] and points[1].get(bases) else 1.0
