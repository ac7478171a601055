"""The TAC of a result, whichever method gave it."""

from baranov.advice.empirical import RuleAdvice
from baranov.advice.records import Advice, PlanAdvice
from baranov.data.result import Result

AnyAdvice = Advice | RuleAdvice | PlanAdvice


def tac_of(result: Result) -> AnyAdvice | None:
    if "tac_by_year" in result.tables:
        return PlanAdvice.of_table(result.tables["tac_by_year"])
    return Advice.find(result) or RuleAdvice.find(result)
