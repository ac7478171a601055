"""How the rules did in a closed loop."""

from collections.abc import Iterator
from functools import partial

import pandas as pd

from baranov.data.dataset import TONNES
from baranov.data.result import Result
from baranov.evaluation.mse import plots
from baranov.evaluation.mse.performance import PERIODS
from baranov.evaluation.mse.records import ClosedLoop
from baranov.evaluation.mse.settings import BASE, Estimator, MseSettings
from baranov.language import Translator
from baranov.registry import RULES, rule_named, title_of
from baranov.report.blocks import (
    Block,
    Chart,
    Facts,
    Headline,
    Paragraph,
    Part,
    Section,
    Table,
    Verdict,
)
from baranov.report.series import series_heading
from baranov.report.tables import headed
from baranov.report.words import between, fleet_name, percent

_PERCENTAGES = ("risk1", "risk3", "risk3_se", "variability")


def sections(result: Result, t: Translator) -> Iterator[Section]:
    record = ClosedLoop.of(result)
    t = t.in_unit(TONNES) if record.in_tonnes else t
    is_sure = all(check.passed for check in result.checks if check.code == "mse-replicates")
    yield Section(Part.ADVICE, "", list(_outcome(record, is_sure, t)))
    design = Facts(list(_design(result, record, t)))
    yield Section(Part.ADVICE, t("What was simulated"), [design], 60)
    if len(record.judged) > 1:
        yield Section(Part.SCENARIOS, t("The rules compared"), list(_compared(record, t)))


def _outcome(record: ClosedLoop, is_sure: bool, t: Translator) -> Iterator[Block]:
    chosen, row = record.chosen, record.of_chosen(record.judged).iloc[0]
    years = _years(record, record.period)
    if len(record.judged) == 1:
        label = t("Rule tested")
    else:
        label = t("Best precautionary rule" if chosen.precautionary else "Safest rule tried")
    verdict = Verdict.GOOD if chosen.precautionary and is_sure else Verdict.ATTENTION
    trigger = rule_named(record.rule).trigger.capitalize() if record.rule in RULES else "Btrigger"
    level = t("{value} {unit}", value=chosen.btrigger)
    aims = f"F = {t.number(chosen.ftarget)}", f"{trigger} {level}"
    yield Headline(label, *aims) if record.has_target else Headline(label, record.rule)
    catch = t("{value} {unit}", value=float(row["catch"]))
    yield Headline(t("Median catch in {years}", years=years), catch)
    note = t("precautionary" if chosen.precautionary else "not precautionary")
    note = note if is_sure else t("too close to call with this many runs")
    risk = f"{t.number(100 * row['risk3'], 1)}%"
    label = t("Highest yearly risk of being below Blim in {years}", years=years)
    yield Headline(label, risk, note, verdict)
    yield Paragraph(t("This is a test of a rule, not a recommended TAC."))
    rows = record.of_chosen(record.performance, operating=None)
    yield _table("mse_rule", t("This rule in each period."), rows, record, t)
    caption = t("This rule's medians with 95% of the runs, and some single runs.")
    yield Chart("mse_paths", caption, partial(plots.paths, record, t))
    caption = t("The share of runs below Blim in each year. The red line is the most allowed.")
    yield Chart("mse_risk", caption, partial(plots.risk, record, t))


def _compared(record: ClosedLoop, t: Translator) -> Iterator[Block]:
    years = _years(record, record.period)
    if record.judged[["ftarget", "btrigger"]].nunique().min() > 1:
        text = "Catch and risk of each rule in {years}. Blank cells were not run."
        caption = t(text, years=years)
        yield Chart("mse_grid", caption, partial(plots.grid, record, t))
    caption = t("What a higher catch costs in risk and in steadiness, in {years}.", years=years)
    yield Chart("mse_trade_offs", caption, partial(plots.trade_offs, record, t))
    caption = t("Every rule in each period.")
    yield _table("mse_rules", caption, record.performance, record, t)


def _table(name: str, caption: str, rows: pd.DataFrame, record: ClosedLoop, t: Translator) -> Table:
    is_all = name == "mse_rules"
    has_others = record.performance["operating_model"].nunique() > 1
    headings = {"operating_model": t("Operating model")} if has_others else {}
    headings |= {"ftarget": t("Target F"), "btrigger": "Btrigger"} if is_all else {}
    headings |= {
        "period": t("Years"),
        "catch": t("Catch ({unit})"),
        "ssb": series_heading(record.biomass, t),
        "fbar": "F",
        "risk1": t("Risk 1 (%)"),
        "risk3": t("Risk 3 (%)"),
        "risk3_se": t("Its error (%)"),
        "variability": t("Yearly change of catch (%)"),
    }
    rows = rows.assign(
        **{column: 100 * rows[column] for column in _PERCENTAGES},
        period=[_years(record, period) for period in rows["period"]],
        operating_model=rows["operating_model"].replace(BASE, t("Base")),
    )
    note = t(
        "Catch, biomass, F and the change are medians. Risk 1 is the mean yearly share of runs "
        "below Blim, and risk 3 the highest."
    )
    decimals = {headings[column]: 1 for column in _PERCENTAGES} | {"F": 3}
    return Table(name, caption, headed(rows, headings), decimals, folded=is_all, note=note)


def _design(result: Result, record: ClosedLoop, t: Translator) -> Iterator[tuple[str, str]]:
    settings: MseSettings = result.settings
    yield t("The truth is drawn from"), t(title_of(result.data.model))
    yield t("Runs of each rule"), t.number(settings.replicates, 0)
    yield t("Control rule"), t("The user's own rule") if record.rule == "user" else record.rule
    source = t("estimated here, and not agreed") if record.blim_estimated else t("given")
    blim = t("{value} {unit}", value=float(record.blim))
    yield "Blim", f"{blim} ({source})"
    for name, years in (
        ("Years of recruitment", record.recruitment_years),
        ("Years of weights, maturity and M", record.biology_years),
        ("Years of selection", record.selection_years),
    ):
        if years:
            yield t(name), between(*years)
    yield t("Yearly assessment"), _assessment(record, settings.estimator, t)
    if settings.tac_years:
        yield t("Years for which a TAC holds"), str(settings.tac_years)
    if settings.data_lag:
        yield t("Further delay of the data, years"), str(settings.data_lag)
    if settings.catchability_creep:
        indices = ", ".join(fleet_name(name, t) for name in settings.creeping or record.surveys)
        creep = percent(settings.catchability_creep, t)
        yield t("Yearly change of catchability"), f"{creep}: {indices}"
    assumed = t("The TAC is taken") if record.assumes_tac else t("F stays as it was")
    if record.has_target:
        yield t("Assumed for the year of the advice"), assumed
    if record.assessment:
        for name, fleets in (
            ("Surveys that go on", record.surveys),
            ("Surveys that stop", record.stopped),
        ):
            if fleets:
                yield t(name), ", ".join(fleet_name(fleet, t) for fleet in fleets)
        text = "{failed} of {all}; last year's TAC then stays"
        yield t("Refits that failed"), t(text, failed=record.failed_refits, all=record.refits)


def _assessment(record: ClosedLoop, estimator: Estimator, t: Translator) -> str:
    if record.assessment:
        return t(title_of(record.assessment))
    if estimator is Estimator.PERFECT:
        return t("None: the stock is known exactly")
    text = "Short cut: the truth with a log error of sd {sd:.3f} and autocorrelation {rho:.2f}"
    return t(text, sd=record.error_sd, rho=record.error_autocorrelation)


def _years(record: ClosedLoop, period: str) -> str:
    years = range(record.first_year - 1, record.trajectories["year"].max() + 1)[PERIODS[period]]
    return between(years[0], years[-1])
