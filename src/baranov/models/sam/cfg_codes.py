"""R's key names and integer codes."""

from baranov.models.sam.inputs import Estimable
from baranov.models.sam.settings import (
    Biomass,
    Centre,
    Correlation,
    FCorrelation,
    Likelihood,
    Recruitment,
)

RECRUITMENT = dict(zip([0, 1, 2, 3, *range(60, 70)], Recruitment, strict=True))
F_CORRELATION = dict(enumerate(FCorrelation))
CORRELATION = dict(zip(["ID", "AR", "US"], Correlation, strict=True))
LIKELIHOOD = dict(zip(["LN", "ALN"], Likelihood, strict=True))
BIOMASS = dict(zip([0, 1, 2, 3, 4, 5, 6, 10], Biomass, strict=True))
CENTRE = dict(enumerate(Centre))
FLAG = {0: False, 1: True}

FLEET_MATRICES = {
    "keyLogFsta": "fishing_mortality",
    "keyLogFpar": "catchability",
    "keyQpow": "power",
    "keyVarF": "f_variance",
    "keyVarObs": "variance",
    "keyCorObs": "correlation_steps",
    "predVarObsLink": "variance_link",
}
PROCESSES = {
    # quantity: the switch, the means, the observation variances
    Estimable.STOCK_WEIGHT: ("stockWeightModel", "keyStockWeightMean", "keyStockWeightObsVar"),
    Estimable.CATCH_WEIGHT: ("catchWeightModel", "keyCatchWeightMean", "keyCatchWeightObsVar"),
    Estimable.MATURITY: ("matureModel", "keyMatureMean", None),
    Estimable.NATURAL_MORTALITY: ("mortalityModel", "keyMortalityMean", "keyMortalityObsVar"),
}
KEYS = {
    *FLEET_MATRICES,
    *(key for keys in PROCESSES.values() for key in keys if key),
    *("minAge", "maxAge", "maxAgePlusGroup", "corFlag", "keyVarLogN", "obsCorStruct"),
    *("stockRecruitmentModelCode", "noScaledYears", "keyScaledYears", "keyParScaledYA"),
    *("fbarRange", "keyBiomassTreat", "obsLikelihoodFlag", "fixVarToWeight", "fracMixF"),
    *("fracMixN", "fracMixObs", "constRecBreaks", "keyXtraSd", "logNMeanAssumption", "initState"),
    "keyVarLogP",
}
