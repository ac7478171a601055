"""The works that a Word report rests on."""

from baranov.advice.ability import has_ages
from baranov.advice.records import Advice
from baranov.data.result import Result
from baranov.diagnostics.records import Retrospective
from baranov.language import Translator
from baranov.report.method import Described

BARANOV = (
    "Baranov, F. I. 1918. On the question of the biological basis of fisheries."
    " In Russian. Reprinted in: Selected Works, vol. 3. Moscow: Pishchevaya "
    "Promyshlennost, 1971, pp. 12–56."
)
MOHN = (
    "Mohn, R. 1999. The retrospective problem in sequential population analysis: an investigation "
    "using cod fishery and simulated data. ICES Journal of Marine Science 56: 473–488."
)


def cited(result: Result, t: Translator) -> list[str]:
    """In alphabetical order. A work in Russian has its own form in the catalogue."""
    described, advice = result.model.ability(Described), Advice.find(result)
    works = [
        *(described.sources if described else ()),
        *(advice.control_rule.sources if advice else ()),
    ]
    works += [BARANOV] * bool(advice and has_ages(result.model))
    works += [MOHN] * bool(Retrospective.find(result))
    shown = {t.label(work) if "In Russian" in work else work for work in works}
    return sorted(shown, key=lambda work: (work[0].isascii(), work))
