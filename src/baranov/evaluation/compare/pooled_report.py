"""The TAC of a comparison, and what each member's would do if another were right."""

from collections.abc import Iterator

import pandas as pd

from baranov.advice.reference_points.long_run import RISK
from baranov.data.result import Result
from baranov.evaluation.compare.pooled import POOLED, PooledAdvice
from baranov.language import Translator
from baranov.report.blocks import Block, Headline, Paragraph, Part, Section, Table, Verdict
from baranov.report.tables import headed, with_limits
from baranov.report.words import risk_text, weight

_WEIGHTINGS = {
    "skill": "members weighted by forecast skill",
    "equal": "members weighted equally",
    "given": "members weighted as given",
}
_RATIOS = {
    "b_over_blim": "Biomass over Blim in {year}",
    "b_over_btrigger": "Biomass over Btrigger in {year}",
    "f_over_fmsy": "F over Fmsy in {year}",
    "next_b_over_blim": "Biomass over Blim in {after}",
}


def sections(result: Result, t: Translator) -> Iterator[Section]:
    if advice := PooledAdvice.find(result):
        yield Section(Part.ADVICE, "", list(_pooled(result, advice, t)), order=10)
        title = t("If another member were right")
        yield Section(Part.ADVICE, title, [_decisions(advice, t)], order=60)


def _pooled(result: Result, advice: PooledAdvice, t: Translator) -> Iterator[Block]:
    label, year = t("Recommended TAC for {year}", year=advice.year), advice.year
    how = t(_WEIGHTINGS[advice.weighting])
    yield Headline(label, weight(result, advice.tac, t), how, is_tac=True)
    stock, note = t("biomass"), t("each member against its own Blim")
    verdict = Verdict.of(any(check.code == "risk" and check.passed for check in result.checks))
    if (risk := advice.backtest_risk) is not None:
        label = t("Back-tested risk of {stock} below Blim in {year}", stock=stock, year=year + 1)
        yield Headline(label, risk_text(risk, t), note, verdict)
        note, verdict = t("by the model alone"), Verdict.NEUTRAL
    if (risk := advice.risk) is not None:
        label = t("Risk of {stock} below Blim in {year}", stock=stock, year=year + 1)
        yield Headline(label, risk_text(risk, t), note, verdict)
    yield Paragraph(
        t(
            "Each member applies its rule to its own stock and reference points. The TAC is the "
            "median of all their draws of the catch, pooled by weight. The TACs of the members "
            "that have weight run from {low} to {high}.",
            low=weight(result, advice.tac_low, t),
            high=weight(result, advice.tac_high, t),
        )
    )
    weights = pd.DataFrame(advice.weights.items(), columns=[t("Fit"), t("Weight in the TAC")])
    yield Table("pooled_weights", t("The weight of each member."), weights, 3)
    names = [t(_RATIOS[name], year=year, after=year + 1) for name in advice.status["ratio"]]
    headings = {"ratio": t("Ratio"), **with_limits("value", t("Median"), t)}
    frame = headed(advice.status.assign(ratio=names).dropna(), headings)
    caption = t("Pooled status under this TAC, relative to each member's own points.")
    yield Table("pooled_status", caption, frame, 2)


def _decisions(advice: PooledAdvice, t: Translator) -> Table:
    rows = advice.decisions
    names = [t("Pooled") if name == POOLED else name for name in rows["tac_of"].fillna(POOLED)]
    headings = {"tac_of": t("TAC of"), "tac": t("TAC"), "truth": t("If this is right")}
    headings |= {"f_over_fmsy": "F/Fmsy", "next_b_over_blim": f"B/Blim, {advice.year + 1}"}
    headings |= {"risk": t("Risk of falling below Blim, %")}
    frame = headed(rows.assign(tac_of=names, risk=100 * rows["risk"]), headings)
    lights = [Verdict.ATTENTION if risk > RISK else Verdict.NEUTRAL for risk in rows["risk"]]
    decimals = {"F/Fmsy": 2, headings["next_b_over_blim"]: 2, headings["risk"]: 1}
    caption = t("What each TAC would do in each member, by that member's own points.")
    return Table("decision_table", caption, frame, decimals, verdicts={headings["risk"]: lights})
