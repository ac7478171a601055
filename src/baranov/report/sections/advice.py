"""The recommended TAC with its rule, assumptions and risk."""

from collections.abc import Iterator, Mapping
from typing import Any

from baranov.advice.long_run import RISK
from baranov.advice.rounding import ices_round, risk_in_percent
from baranov.data.result import Result
from baranov.report.blocks import (
    Block,
    Bullets,
    Check,
    Facts,
    Headline,
    Paragraph,
    Part,
    Section,
    Verdict,
)
from baranov.report.language import Translator
from baranov.report.sections._assumptions import assumed, is_understated, uncertainty
from baranov.report.sections._points import NAMES, estimated_points
from baranov.report.words import interval, joined

_RULES = {
    "ices": ("ICES MSY rule", "F is Fmsy, cut in proportion when the stock is below Btrigger."),
    "production": (
        "ICES rule for production models",
        "F is Fmsy, cut in proportion below Btrigger and zero below Blim. "
        "The TAC is the 35th percentile of the catch at that F.",
    ),
    "babayan": (
        "Babayan's rule",
        "F is F₀ up to Blim, and rises in a straight line to Ftr at Btr.",
    ),
    "cod": (
        "Barents Sea cod rule of 2016",
        "The target F falls when SSB is below Bpa, and rises between two and three times Bpa.",
    ),
    "user": ("The user's own rule", "The TAC is what the user's function returned."),
}
_USED = {"babayan": ("ftr", "btr", "blim"), "cod": ("bpa", "blim"), "user": ("blim",)}
_MSY_POINTS = ("fmsy", "btrigger", "blim")
_LARGE_CHANGE = 0.5


def sections(result: Result, t: Translator) -> Iterator[Section]:
    if "scenarios" not in result.tables:
        return
    blocks: list[Block] = [*_headlines(result, t), _statement(result, t)]
    blocks += [Facts(list(_facts(result, t))), *_cautions(result, t)]
    yield Section(Part.ADVICE, "", blocks, order=10)


def _ices(value: float, t: Translator) -> str:
    return t.number(*ices_round(value))


def _weight(result: Result, value: float, t: Translator) -> str:
    """A production model's table does not say in what unit its catch is."""
    by_age = "assumptions" in result.values["advice"]
    return t("{value} t" if by_age else "{value} catch units", value=float(value))


def _f(result: Result, f: float, t: Translator) -> str:
    if result.values["advice"].get("relative_f"):
        return f"{_ices(f / result.values['reference_points']['fmsy'], t)} Fmsy"
    return _ices(f, t)


def _biomass(result: Result, biomass: float, t: Translator) -> str:
    if result.values["advice"].get("relative_biomass"):
        return f"{_ices(biomass / result.values['reference_points']['bmsy'], t)} Bmsy"
    return _weight(result, biomass, t)


def _stock(advice: Mapping[str, Any], t: Translator) -> str:
    return t("SSB") if "assumptions" in advice else t("biomass")


def _headlines(result: Result, t: Translator) -> Iterator[Headline | Check]:
    advice = result.values["advice"]
    year, risk = advice["year"], advice["risk"]
    note = f"{t(_RULES[advice['rule']][0])}; F = {_f(result, advice['f'], t)}"
    if _estimated(result):
        note = joined(note, t("reference points estimated, not agreed"))
    tac = _weight(result, advice["tac"], t)
    yield Headline(t("Recommended TAC for {year}", year=year), tac, note)
    if risk is not None:
        label = t("Risk of {stock} below Blim in {year}", stock=_stock(advice, t), year=year + 1)
        share = f"<{t.number(0.1, 1)}%" if risk < 0.001 else f"{t.number(*risk_in_percent(risk))}%"
        blim = f"Blim = {_biomass(result, result.values['reference_points']['blim'], t)}"
        partial = "assumptions" in advice and is_understated(advice["assumptions"])
        caveat = t("understated: the present stock is taken as known") if partial else ""
        verdict = Verdict.GOOD if risk <= RISK and not partial else Verdict.ATTENTION
        yield Headline(label, share, joined(caveat, blim), verdict)
        if partial:
            detail = t(
                "It does not, so the true risk may be well above that shown ({risk}).", risk=share
            )
            yield Check(t("The risk includes the error in the present stock"), False, detail)
        # A low risk that is understated proves nothing.
        if risk > RISK or not partial:
            label = t("The risk of falling below Blim is at most 5%")
            yield Check(label, risk <= RISK, f"{share} ({blim})")
    row = result.tables["scenarios"].set_index("basis").loc["Status quo F"].to_dict()
    if row["reached"]:
        label = t("Catch in {year} at status quo F", year=year)
        yield Headline(label, _weight(result, row["catch"], t), f"F = {_f(result, row['f'], t)}")


def _statement(result: Result, t: Translator) -> Paragraph:
    advice = result.values["advice"]
    year, tac = advice["year"], float(advice["tac"])
    text = t(
        "The catch in {year} should be no more than {tac}.", year=year, tac=_weight(result, tac, t)
    )
    if tac == 0:
        text = t("There should be no catch in {year}.", year=year)
    after = t(
        "The median {stock} would go from {now} in {year} to {then} a year later.",
        stock=t("spawning biomass (SSB)") if "assumptions" in advice else t("biomass"),
        now=_biomass(result, advice["biomass"], t),
        year=year,
        then=_biomass(result, advice["next_biomass"], t),
    )
    return Paragraph(f"{text} {after}")


def _facts(result: Result, t: Translator) -> Iterator[tuple[str, str]]:
    advice = result.values["advice"]
    settings, rule = advice["settings"], advice["rule"]
    sentences = [t(_RULES[rule][1])]
    if advice["target_f"] is not None:
        biomass, f = _biomass(result, advice["rule_biomass"], t), _f(result, advice["target_f"], t)
        sentences.append(t("At {biomass} the target F is {f}.", biomass=biomass, f=f))
    yield t("Rule"), " ".join([*sentences, *map(t.message, advice["steps"])])

    points = result.tables["reference_points"].set_index("name").to_dict("index")
    used = [
        f"{NAMES[name]} = {_level(result, name, points[name]['value'], t)} "
        f"({_source(points[name], t)})"
        for name in _USED.get(rule, _MSY_POINTS)
    ]
    yield t("Reference points"), "; ".join(used)
    basis = t("as given") if settings["intermediate"] else t("status quo F")
    for row in advice["intermediate"]:
        text = t(
            "F = {f}, catch {catch}",
            f=_f(result, row["f"], t),
            catch=_weight(result, row["catch"], t),
        )
        yield t("Fishing in {year}", year=row["year"]), f"{text} ({basis})"
    previous = _weight(result, advice["previous_tac"], t)
    if "previous_tac" not in settings:
        previous = t("Not given; the catch of {year} stands in", year=advice["year"] - 1)
    yield t("Previous TAC"), previous
    if "assumptions" in advice:
        yield from assumed(advice["assumptions"], t)


def _level(result: Result, name: str, value: float, t: Translator) -> str:
    return _weight(result, value, t) if name.startswith("b") else t.number(value)


def _source(point: Mapping[Any, Any], t: Translator) -> str:
    return t({"user": "given", "rule": "from the rule"}.get(point["source"], "estimated"))


def _estimated(result: Result) -> list[str]:
    """The points that the rule uses and that nobody has agreed."""
    used = _USED.get(result.values["advice"]["rule"], _MSY_POINTS)
    return [name for name in used if NAMES[name] in estimated_points(result)]


def _cautions(result: Result, t: Translator) -> Iterator[Block]:
    advice = result.values["advice"]
    if estimated := _estimated(result):
        text = (
            "Estimated from this assessment, and not agreed for management: {names}. "
            "Give the agreed values in the settings if there are any."
        )
        warning = t(text, names=", ".join(NAMES[name] for name in estimated))
        change = advice["tac"] / advice["previous_tac"] - 1 if advice["previous_tac"] else 0
        if abs(change) > _LARGE_CHANGE:
            text = "They change the catch by {change:+.0f}% in one year, so examine them with care."
            warning += " " + t(text, change=100 * change)
        yield Paragraph(warning, Verdict.ATTENTION)
        yield Bullets(list(_doubts(result, estimated, t)))
    if "assumptions" in advice:
        yield uncertainty(advice["assumptions"], t)
        return
    text = (
        "The risk holds the uncertainty of the parameters, the process noise and the choice of "
        "model. F is the catch over the biomass at the start of the year."
    )
    yield Paragraph(t(text))


def _doubts(result: Result, estimated: list[str], t: Translator) -> Iterator[str]:
    """How far Blim and Fmsy can be trusted."""
    points = result.tables["reference_points"].set_index("name")
    names = ["fmsy" if name == "ftr" else name for name in estimated]
    for name in (name for name in ("blim", "fmsy") if name in names):
        point = points.loc[name].to_dict()
        parts = [t.message(point["basis"]), interval(point, "", t)]
        if name == "fmsy" and point["source"] == "estimated":
            parts += _fmsy_doubts(result, t)
        yield f"{NAMES[name]}. {joined(*parts)}."


def _fmsy_doubts(result: Result, t: Translator) -> Iterator[str]:
    values = result.values["reference_points"]
    if "fmsy_lower" in values and "fmsy_upper" in values:
        text = "its range is {low} to {high}"
        yield t(text, low=values["fmsy_lower"], high=values["fmsy_upper"])
    for row in result.tables["reference_points"].dropna().to_dict("records"):
        if row["name"] == "fmsy_equilibrium":
            text = "the stock-recruit curve alone puts its equilibrium value at {low} to {high}"
            yield t(text, low=row["low"], high=row["high"])
    if "ssb" in result.summary and values.get("bmsy", 0) > result.summary["ssb"].max():
        yield t("it assumes a stock larger than any on record")
