"""SAM's likelihood and parameters."""

from collections.abc import Iterator

from baranov.data.result import Result
from baranov.language import Translator
from baranov.models.sam.meanings import on_natural_scale
from baranov.models.sam.tuning import report as tuning
from baranov.report.blocks import Facts, Part, Section, Table
from baranov.report.tables import headed, with_limits
from baranov.report.words import fleet_and_ages

MOST_ROWS_UNFOLDED = 30


def sections(result: Result, t: Translator) -> Iterator[Section]:
    yield from tuning.sections(result, t)
    yield Section(Part.FIT, "", [_likelihood(result, t)], order=0)
    if "parameters" in result.tables:
        yield Section(Part.FIT, t("Parameters"), list(_parameters(result, t)), order=80)


def _likelihood(result: Result, t: Translator) -> Facts:
    facts = (
        (t("Negative log-likelihood"), "nll", 3),
        (t("Number of parameters"), "n_parameters", 0),
        ("AIC", "aic", 2),
    )
    known = [(label, result.values.get(key), places) for label, key, places in facts]
    return Facts([(label, t.number(v, places)) for label, v, places in known if v is not None])


def _parameters(result: Result, t: Translator) -> Iterator[Table]:
    table = result.tables["parameters"]
    remarks = ["" if status == "estimated" else t(status) for status in table["status"]]
    labels = table["applies_to"].astype("string").fillna("")
    table = table.assign(status=remarks, applies_to=[fleet_and_ages(text, t) for text in labels])
    table = on_natural_scale(table, result.settings.recruitment)
    table["words"] = [t.label(words) for words in table["words"]]
    remark = {"status": t("Remark")} if any(remarks) else {}
    headings = {"words": t("Parameter"), "applies_to": t("Fleet and ages")}
    limits = with_limits("value", t("Estimate"), t)
    linked = t("Where the variance follows the mean, logSdLogObs is the factor of that variance.")
    yield Table(
        "natural_parameters",
        t("Parameters on their natural scale, with 95% limits. SD is a standard deviation."),
        headed(table, headings | limits | {"name": t("Name in R")} | remark),
        {heading: [None] * len(table) for heading in limits.values()},
        folded=len(table) > MOST_ROWS_UNFOLDED,
        note=linked if "predVarObs" in set(table["name"]) else "",
    )
    headings = {"name": t("Parameter"), "index": t("Number"), "applies_to": t("Fleet and ages")}
    yield Table(
        "parameters",
        t("Parameters, on the scale on which they are estimated."),
        headed(table, headings | {"estimate": t("Estimate"), "sd": t("Standard error")} | remark),
        {t("Estimate"): 3, t("Standard error"): 3},
        folded=True,
        note=t("The names are those of SAM in R."),
    )
