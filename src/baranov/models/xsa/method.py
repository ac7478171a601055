"""XSA as the Word report sets it out."""

from baranov.report.method import AT_AGE, CAUGHT, FISHING, SPAWNING_BIOMASS, Described, Equation

METHOD = Described(
    "XSA (Shepherd 1999) takes the catch at age as exact, and works each year class back from its "
    "survivors. These are tuned to the abundance indices by iteration.",
    [
        Equation(
            "Numbers follow from those a year later, and the catch:",
            r"N_{a,y} = N_{a+1,y+1} e^{M_{a,y}} + C_{a,y} e^{M_{a,y}/2}",
            AT_AGE | CAUGHT,
        ),
        Equation(
            "Fishing mortality is the rest of the decline:",
            r"F_{a,y} = \ln \frac{N_{a,y}}{N_{a+1,y+1}} − M_{a,y}",
            FISHING,
        ),
        Equation(
            "Each index, corrected to the start of the year, is fitted to the numbers:",
            r"I_{a,y} = q_a N_{a,y}^{b_a}",
            {
                "I_{a,y}": "the index",
                "q_a": "the survey's catchability",
                "b_a": "a power, which is 1 but for the youngest ages",
            },
        ),
        Equation(
            "The survivors of a year class are the weighted geometric mean of all their estimates:",
            r"\ln S = \frac{\sum_i{v_i \ln S_i}}{\sum_i{v_i}}",
            {
                "S_i": "the estimate from one index value, or from shrinkage to a mean",
                "v_i": "its weight, which falls with its variance",
            },
        ),
        SPAWNING_BIOMASS,
    ],
    [
        "Shepherd, J. G. 1999. Extended survivors analysis: an improved method for the analysis of "
        "catch-at-age data and abundance indices. ICES Journal of Marine Science 56: 584–591."
    ],
)
