"""SAM's fit with standard errors beside R's ``sam.fit``, and what its time goes on.

python -m benchmarks.sam [CASE ...]
"""

import statistics
import sys
import time
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from pathlib import Path
from unittest.mock import patch

import baranov
from baranov.numerics.banded import Band, Factor
from baranov.numerics.laplace.structure import forget
from baranov.numerics.laplace.symbolic import Mapped
from benchmarks.harness import in_turn_with_r, print_table, reference

PROFILED = ("barents-cod-2019-sam1", "north-sea-cod")
ALGEBRA = (
    (Band, "factor"),
    (vars(Factor)["inverse"], "func"),
    *((Factor, name) for name in ("solve", "solve_many", "trace_products")),
)


def cold_fit(folder: Path) -> baranov.Result:
    """With nothing compiled beforehand, as in a new process."""
    forget()
    return baranov.sam(folder)


def cases(folders: Sequence[Path]) -> Iterator[list[object]]:
    for folder in folders:
        fits, r = in_turn_with_r(folder, lambda f=folder: [cold_fit(f) for _ in range(3)], 3, 50)
        ours, values = statistics.median(fit.seconds["fit"] for fit in fits), fits[0].values
        row: list[object] = [folder.name, values["n_parameters"], f"{ours:.3f}"]
        if r:
            gap = abs(values["nll"] - r["nll"])
            yield [*row, f"{r['fit']:.1f}", f"{r['fit'] / ours:.1f}×", f"{gap:.4f}"]
        else:
            yield [*row, "", "", ""]


def shares(folder: Path) -> list[str]:
    """The time within the banded algebra, and within the evaluation of expressions."""
    spent: Counter[str] = Counter()
    inside = []

    def timed(kind: str, function: Callable[..., object]) -> Callable[..., object]:
        def call(*arguments: object) -> object:
            inside.append(time.perf_counter())
            value = function(*arguments)
            began = inside.pop()
            spent[kind] += 0 if inside else time.perf_counter() - began
            return value

        return call

    with ExitStack() as stack:
        for kind, places in (("algebra", ALGEBRA), ("expressions", [(Mapped, "run")])):
            for owner, name in places:
                stack.enter_context(patch.object(owner, name, timed(kind, getattr(owner, name))))
        whole = sum(cold_fit(folder).seconds["fit"] for _ in range(3))
    parts = [whole, spent["algebra"], spent["expressions"], whole - spent.total()]
    return [folder.name, *(f"{1000 * own / 3:.0f}" for own in parts), f"{whole / parts[1]:.1f}×"]


def main(names: Sequence[str] = ()) -> None:
    root = reference() / "sam"
    folders = [root / name for name in names] or sorted(root.iterdir())
    header = ["Case", "Parameters", "baranov, s", "R, s", "Faster by", "Gap in nll"]
    print_table(header, cases(folders))
    header = [
        "Case",
        "Fit, ms",
        "Linear algebra",
        "Expressions",
        "The rest",
        "Fit over its algebra",
    ]
    print_table(header, (shares(root / name) for name in PROFILED))


if __name__ == "__main__":
    main(sys.argv[1:])
