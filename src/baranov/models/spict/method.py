"""SPiCT as the Word report sets it out."""

from baranov.report.method import Described, Equation

METHOD = Described(
    (
        "SPiCT (Pedersen and Berg 2017) treats biomass and fishing mortality as "
        "random processes in continuous time, and both the catch and the indices as"
        " observations with error. Its parameters are estimated by maximum "
        "likelihood, with priors and the Laplace approximation."
    ),
    [
        Equation(
            "Biomass grows by the curve of Pella and Tomlinson, and is fished:",
            r"d B_t = (\frac{r}{n − 1} (1 − (\frac{B_t}{K})^{n−1}) − F_t) B_t d t + σ_B B_t d W_t",
            {
                "B_t, F_t": "biomass and fishing mortality at time t",
                "r": "the growth rate of a small stock",
                "K": "the biomass without fishing",
                "n": "the shape of the production curve",
                "σ_B, σ_F": "the sizes of their random changes",
                "W_t, V_t": "independent Wiener processes",
            },
        ),
        Equation(
            "Fishing mortality, apart from any seasons, is a random walk:",
            r"d \ln F_t = σ_F d V_t",
            {},
        ),
        Equation(
            "A catch is the sum over the steps of its interval:",
            r"C = e^ε \sum_t{F_t B_t h}",
            {
                "C": "the catch in weight",
                "h": "the step of time",
                "ε": "a normal error of observation",
            },
        ),
        Equation(
            "Each index is in proportion to the biomass:",
            r"I_t = q B_t e^ε",
            {"I_t": "the index", "q": "its catchability"},
        ),
    ],
    [
        "Pedersen, M. W., and C. W. Berg. 2017. A stochastic surplus production model in "
        "continuous time. Fish and Fisheries 18: 226–243."
    ],
)
