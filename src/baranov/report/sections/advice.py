"""The recommended TAC with its rule, assumptions and risk."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from baranov.advice.ability import has_ages
from baranov.advice.records import Advice
from baranov.advice.rounding import ices_round
from baranov.advice.settings import BIOMASS_POINTS
from baranov.advice.tac_range import WORTH_SAYING
from baranov.data.result import Result
from baranov.language import Translator
from baranov.report.blocks import Block, Bullets, Facts, Headline, Paragraph, Part, Section, Verdict
from baranov.report.sections._assumptions import assumed, uncertainty
from baranov.report.sections._points import CHOICES, NAMES
from baranov.report.sections._risk import backtest_headlines, beside_backtest
from baranov.report.words import interval, joined, risk_text, weight


def sections(result: Result, t: Translator) -> Iterator[Section]:
    if advice := Advice.find(result):
        page = _Page(result, advice, t)
        blocks: list[Block] = [*page.headlines(), page.statement(), Facts(list(page.facts()))]
        yield Section(Part.ADVICE, "", [*blocks, *page.cautions()], order=10)


@dataclass(frozen=True)
class _Page:
    result: Result
    advice: Advice
    t: Translator

    def weight(self, value: float) -> str:
        return weight(self.result, value, self.t)

    def f(self, f: float) -> str:
        if self.advice.relative_f:
            return f"{self.t.number(*ices_round(f / self.advice.points['fmsy']))} Fmsy"
        return self.t.number(*ices_round(f))

    def biomass(self, biomass: float) -> str:
        if self.advice.relative_biomass:
            return f"{self.t.number(*ices_round(biomass / self.advice.points['bmsy']))} Bmsy"
        return self.weight(biomass)

    @property
    def estimated(self) -> list[str]:
        """The points that the rule uses and that nobody has agreed."""
        used = self.advice.control_rule.points
        return [name for name in used if name in self.advice.estimated_points]

    def headlines(self) -> Iterator[Headline]:
        advice, t, year = self.advice, self.t, self.advice.year
        note = f"{t(advice.control_rule.title)}; F = {self.f(advice.f)}"
        if self.estimated:
            note = joined(note, t("reference points estimated, not agreed"))
        note = joined(note, self._range(), self._chance())
        label = t("Recommended TAC for {year}", year=year)
        yield Headline(label, self.weight(advice.tac), note, is_tac=True)
        yield from backtest_headlines(self.result, advice, self.biomass, t)
        if (risk := advice.risk) is not None:
            stock = t("SSB") if has_ages(self.result.model) else t("biomass")
            label = t("Risk of {stock} below Blim in {year}", stock=stock, year=year + 1)
            caveat = t("understated: the present stock is taken as known")
            note = f"Blim = {self.biomass(advice.points['blim'])}"
            note = joined(caveat if advice.is_understated else "", note)
            is_safe = any(check.code == "risk" and check.passed for check in self.result.checks)
            verdict = Verdict.of(is_safe)
            if advice.backtest_risk is not None:
                note, verdict = joined(t("by the model alone"), note), Verdict.NEUTRAL
            yield Headline(label, risk_text(risk, t), note, verdict)
        for row in advice.scenarios.to_dict("records"):
            if row["basis"].code == "scenario-status-quo" and row["reached"]:
                label = t("Catch in {year} at status quo F", year=year)
                yield Headline(label, self.weight(row["catch"]), f"F = {self.f(row['f'])}")
        if advice.year_basis:
            yield Headline(t("Year of the TAC"), str(year), t.message(advice.year_basis))

    def _chance(self) -> str:
        if (error := self.advice.seed_error or 0) <= WORTH_SAYING:
            return ""
        return self.t("another seed may move it by up to about {share:.0%}", share=2 * error)

    def _range(self) -> str:
        advice = self.advice
        if advice.tac_low is None or advice.tac_high is None or advice.tac_driver is None:
            return ""
        return self.t(
            "other defensible choices give {low} to {high}, and the one that matters most is "
            "{what}",
            low=self.weight(advice.tac_low),
            high=self.weight(advice.tac_high),
            what=self.t(CHOICES[advice.tac_driver]),
        )

    def statement(self) -> Paragraph:
        advice, t, year = self.advice, self.t, self.advice.year
        tac = self.weight(advice.tac)
        text = t("The catch in {year} should be no more than {tac}.", year=year, tac=tac)
        if advice.tac == 0:
            text = t("There should be no catch in {year}.", year=year)
        if not self.result.advice.reliable:
            text = t(
                "This fit would give {tac} for {year}, which is not advice.", year=year, tac=tac
            )
        after = t(
            "The median {stock} would go from {now} in {year} to {then} a year later.",
            stock=t("spawning biomass (SSB)") if has_ages(self.result.model) else t("biomass"),
            now=self.biomass(advice.biomass),
            year=year,
            then=self.biomass(advice.next_biomass),
        )
        return Paragraph(f"{text} {after}")

    def facts(self) -> Iterator[tuple[str, str]]:
        advice, t = self.advice, self.t
        sentences = [t(advice.control_rule.description)]
        if advice.target_f is not None:
            biomass, f = self.biomass(advice.rule_biomass), self.f(advice.target_f)
            sentences.append(t("At {biomass} the target F is {f}.", biomass=biomass, f=f))
        yield t("Rule"), " ".join([*sentences, *map(t.message, advice.steps)])
        if advice.target_f and (advice.relative_f or advice.relative_biomass):
            text = (
                "F times the biomass is {product}, and the TAC is {tac}. It is taken over the "
                "draws, each at its own Fmsy and Bmsy, and not from the medians. For the same "
                "reason the biomass of the advice, {biomass}, is B/Bmsy times the estimated Bmsy."
            )
            product = self.weight(advice.target_f * advice.biomass)
            tac, biomass = self.weight(advice.tac), self.weight(advice.biomass)
            yield t("Checking it by hand"), t(text, product=product, tac=tac, biomass=biomass)
        rule = advice.control_rule
        points = [name for name in (*rule.points, *rule.optional_points) if name in advice.points]
        yield t("Reference points"), "; ".join(map(self._point, points))
        basis = t("as given") if advice.settings["intermediate"] else t("status quo F")
        for row in advice.intermediate:
            text = t("F = {f}, catch {catch}", f=self.f(row.f), catch=self.weight(row.catch))
            yield t("Fishing in {year}", year=row.year), f"{text} ({basis})"
        previous = self.weight(advice.previous_tac)
        if "previous_tac" not in advice.settings:
            previous = t("Not given; the catch of {year} stands in", year=advice.year - 1)
        yield t("Previous TAC"), previous
        if advice.assumptions:
            yield from assumed(advice.assumptions, t)

    def _point(self, name: str) -> str:
        value, source = self.advice.points[name], self._row(name)["source"]
        level = self.weight(value) if name in BIOMASS_POINTS else self.t.number(value)
        origin = self.t({"user": "given", "rule": "from the rule"}.get(source, "estimated"))
        return f"{NAMES[name]} = {level} ({origin})"

    def _row(self, point: str) -> dict[Any, Any]:
        return self.advice.point_table.set_index("name").to_dict("index").get(point, {})

    def cautions(self) -> Iterator[Block]:
        advice, t = self.advice, self.t
        if self.estimated:
            text = (
                "Estimated from this assessment, and not agreed for management: {names}. "
                "Give the agreed values in the settings if there are any."
            )
            warning = t(text, names=", ".join(NAMES[name] for name in self.estimated))
            if change := advice.large_change:
                text = (
                    "They change the catch by {change:+.0f}% in one year, "
                    "so examine them with care."
                )
                warning += " " + t(text, change=100 * change)
            yield Paragraph(warning, Verdict.ATTENTION)
            yield Bullets(list(self._caveats()))
        text = (
            "The risk holds the uncertainty of the parameters and the process noise, and the "
            "choice of model where several are averaged."
        )
        held = uncertainty(advice.assumptions, t) if advice.assumptions else Paragraph(t(text))
        yield held if advice.backtest_risk is None else beside_backtest(held, t)

    def _caveats(self) -> Iterator[str]:
        """How far Blim and Fmsy can be trusted."""
        names = ["fmsy" if name == "ftr" else name for name in self.estimated]
        for name in (name for name in ("blim", "fmsy") if name in names):
            point = self._row(name)
            parts = [self.t.message(point["basis"]), interval(point, "", self.t)]
            low, high = point.get("plausible_low", 0), point.get("plausible_high", 0)
            if low < high:
                parts.append(self.t("other choices give {low} to {high}", low=low, high=high))
            if name == "fmsy" and point["source"] == "estimated":
                parts += self._fmsy_caveats()
            yield f"{NAMES[name]}. {joined(*parts)}."

    def _fmsy_caveats(self) -> Iterator[str]:
        points, t, row = self.advice.points, self.t, self._row("fmsy_equilibrium")
        if "fmsy_lower" in points and "fmsy_upper" in points:
            text = "its range is {low} to {high}"
            yield t(text, low=points["fmsy_lower"], high=points["fmsy_upper"])
        if interval(row, "", t):
            text = "the stock-recruit curve alone puts its equilibrium value at {low} to {high}"
            yield t(text, low=row["low"], high=row["high"])
        if has_ages(self.result.model) and self.advice.is_extrapolated(self.result.summary["ssb"]):
            yield t("it assumes a stock larger than any on record")
