"""SAM as the Word report sets it out."""

from baranov.data.result import Result
from baranov.report.method import AT_AGE, CAUGHT, FISHING, SPAWNING_BIOMASS, Described, Equation


def _walks(result: Result) -> bool:
    return bool(result.settings.recruitment == "random-walk")


def _does_not_walk(result: Result) -> bool:
    return not _walks(result)


_NOISE = {"η": "a normal random change of log numbers"}

METHOD = Described(
    (
        "SAM (Nielsen and Berg 2014; Berg and Nielsen 2016) treats numbers and "
        "fishing mortality at age as random processes, and both catches and surveys"
        " as observations with error. Its parameters are estimated by maximum "
        "likelihood, with the Laplace approximation. These are its basic equations;"
        " any further options are listed in the last appendix."
    ),
    [
        Equation(
            (
                "A year class declines by fishing and natural mortality. A plus group also "
                "keeps its own survivors:"
            ),
            r"\ln N_{a+1,y+1} = \ln N_{a,y} − F_{a,y} − M_{a,y} + η_{a+1,y+1}",
            AT_AGE | FISHING | _NOISE,
        ),
        Equation(
            "Recruitment is a random walk:",
            r"\ln R_{y+1} = \ln R_y + η_{y+1}",
            {"R_y": "the numbers at the youngest age"},
            _walks,
        ),
        Equation(
            "Recruitment varies about its expected value:",
            r"\ln R_y = \ln ρ_y + η_y",
            {
                "R_y": "the numbers at the youngest age",
                "ρ_y": "what the recruitment model of the last appendix predicts",
            },
            _does_not_walk,
        ),
        Equation(
            "Fishing mortality changes from year to year at random:",
            r"\ln F_{a,y+1} = \ln F_{a,y} + ξ_{a,y+1}",
            {"ξ": "a normal random change, which may be correlated between ages"},
        ),
        Equation(
            "The catch follows Baranov's equation:",
            r"C_{a,y} = \frac{F_{a,y}}{Z_{a,y}} (1 − e^{−Z_{a,y}}) N_{a,y} e^{ε_{a,y}}",
            CAUGHT | {"Z_{a,y}": "total mortality, F + M", "ε": "a normal error of observation"},
        ),
        Equation(
            "A survey's index is in proportion to the numbers at its time:",
            r"I_{a,y} = q_a N_{a,y} e^{−τ Z_{a,y}} e^{ε_{a,y}}",
            {
                "I_{a,y}": "the index",
                "q_a": "the survey's catchability",
                "τ": "the share of the year that has passed",
            },
        ),
        SPAWNING_BIOMASS,
    ],
    [
        "Nielsen, A., and C. W. Berg. 2014. Estimation of time-varying selectivity in stock "
        "assessments using state-space models. Fisheries Research 158: 96–101.",
        "Berg, C. W., and A. Nielsen. 2016. Accounting for correlated observations in an age-based "
        "state-space stock assessment model. ICES Journal of Marine Science 73: 1788–1797.",
    ],
)
