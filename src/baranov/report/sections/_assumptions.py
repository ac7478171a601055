"""What a forecast assumed and which uncertainty it holds, in words."""

from collections.abc import Iterator

from baranov.advice.records import Assumptions
from baranov.language import Translator
from baranov.report.blocks import Paragraph, Verdict
from baranov.report.words import between

CURVES = {"ricker": "Ricker", "beverton-holt": "Beverton–Holt", "hockey-stick": "Hockey stick"}
_BIOLOGY = {
    "stock_weight": "stock weights",
    "catch_weight": "catch weights",
    "maturity": "maturity",
    "natural_mortality": "natural mortality",
}


def assumed(record: Assumptions, t: Translator) -> Iterator[tuple[str, str]]:
    """Recruitment, biology and selection."""
    if record.recruitment in CURVES:
        parts = [t("From the fitted curve: {curve}", curve=t(CURVES[record.recruitment]))]
    elif record.recruitment == "model":
        parts = [t("From the model's own recruitment process")]
    elif record.draws and record.recruitment_years:
        parts = [t("Resampled from {years}", years=between(*record.recruitment_years))]
    else:
        assert record.recruitment_years
        parts = [t("The geometric mean of {years}", years=between(*record.recruitment_years))]
    if record.given_recruits:
        parts.append(t("given: {what}", what=", ".join(map(str, record.given_recruits))))
    yield t("Recruitment"), "; ".join(parts)
    if record.rho is not None:
        text = "The numbers of {year} are divided by 1 + ρ; for SSB, ρ = {rho:.3f}"
        yield t("Retrospective adjustment"), t(text, year=record.first_year, rho=record.rho)

    years = between(*record.biology_years)
    parts = [t("As in the data, and after them the mean of {years}", years=years)]
    for names, text in (
        (record.projected_biology, "from the model: {what}"),
        (record.given_biology, "given: {what}"),
    ):
        if names:
            parts.append(t(text, what=", ".join(t(_BIOLOGY[name]) for name in names)))
    yield t("Weights, maturity and M"), "; ".join(parts)

    if record.selection_years:
        selection = t("The mean of {years}", years=between(*record.selection_years))
    else:
        selection = t("As estimated for {year}", year=record.first_year)
    yield t("Selection at age"), selection
    if record.discard_years:
        yield t("Share landed"), t("The mean of {years}", years=between(*record.discard_years))
    if record.weighted_f:
        text = t("Weighted by numbers, here and in the reference points; the assessment's is plain")
        yield t("Mean F in the forecast"), text
    if record.last_model_year and record.first_year < record.last_model_year:
        text = "{year}, before the model's last year, {last}"
        yield t("Base year"), t(text, year=record.first_year, last=record.last_model_year)


def uncertainty(record: Assumptions, t: Translator) -> Paragraph:
    if not record.draws:
        return Paragraph(t("The forecast is deterministic, so it has no limits and no risk."))
    if record.is_understated:
        text = t(
            "Limits and risk hold only the variation of future recruitment. They leave out the "
            "error in the present stock and its F, variation in survival, and error in the model "
            "itself, so the true risk may be much higher. The setting numbers_sd adds an assumed "
            "error in the present stock."
        )
        return Paragraph(text, Verdict.ATTENTION)
    sources = [t("recruitment")]
    if record.state_error:
        sources.append(t("the estimated stock and F"))
    if record.numbers_sd:
        sd = record.numbers_sd
        sources.append(t("the present stock, assumed at {sd:g} on the log scale", sd=sd))
    if record.process_noise:
        sources.append(t("future survival and F") if record.f_noise else t("future survival"))
    sources += [t(_BIOLOGY[name]) for name in record.projected_biology]
    text = (
        "Limits and risk come from {draws} draws, with uncertainty in: {sources}. They leave "
        "out retrospective bias, error in the model itself and error in the reference points."
    )
    return Paragraph(t(text, draws=record.draws, sources="; ".join(sources)))
