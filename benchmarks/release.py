"""Jobs of many fits, beside an earlier release of baranov.

python -m benchmarks.release --earlier FOLDER [--turns N] [JOB ...]

FOLDER is a checkout of that release, or wherever its package ``baranov`` lies. The two take turns,
each in a new process on one core. Times are processor time, without imports. Needs Linux or macOS.
"""

import argparse
import json
import os
import resource
import subprocess
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import median

import baranov
from benchmarks.harness import HERE, print_table, reference
from benchmarks.mse import DESIGN, cod
from benchmarks.scale import stock_of

_ONE_CORE = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "1")


def seconds(job: Callable[[], object]) -> float:
    began = time.process_time()
    job()
    return time.process_time() - began


def closed_loop() -> float:
    """Eight replicates of 20 years: the difference between two runs, without the set-up."""
    run = partial(baranov.mse, cod(), DESIGN, workers=1)
    run(replicates=2)
    return seconds(partial(run, replicates=16)) - seconds(partial(run, replicates=8))


def cod_fit() -> float:
    """With standard errors and nothing compiled beforehand, once the files have been read."""
    from baranov.numerics.laplace.structure import forget

    fit = baranov.sam(reference() / "sam" / "north-sea-cod")
    times = []
    for _ in range(7):
        forget()
        times.append(seconds(partial(fit.model.fit, fit.data, fit.settings, None)))
    return median(times)


def hake(model: str, **diagnostics: int) -> float:
    """``diagnostics`` are given only to a release that knows them."""
    from baranov.diagnostics.settings import DiagnosticSettings

    table = reference() / "production" / "namibian-hake.csv"
    assess = partial(baranov.assess, table, model=model, workers=1)
    quick = {"retro": 0, "hindcast": 0, "jitter": 0, "backtest": 0}

    def known(chosen: dict[str, int]) -> dict[str, dict[str, int]]:
        fields = DiagnosticSettings.model_fields
        return {"diagnostics": {key: value for key, value in chosen.items() if key in fields}}

    small = {"models": "schaefer", "shortened": 0, "draws": 100} if model == "production" else {}
    assess(known(quick) | {model: small})
    return seconds(partial(assess, known(diagnostics)))


def many_ages() -> float:
    baranov.sam(stock_of(20, 3, 5))
    return seconds(partial(baranov.sam, stock_of(40, 3, 90)))


JOBS: dict[str, Callable[[], float]] = {
    "closed-loop": closed_loop,
    "cod-fit": cod_fit,
    "hake-ensemble": partial(hake, "production"),
    "hake-spict": partial(hake, "spict"),
    "hake-spict-no-backtest": partial(hake, "spict", backtest=0),
    "90-ages": many_ages,
}


def package_in(folder: Path | None) -> Path | None:
    """The folder from which a release can be imported."""
    places = (folder / "src", folder) if folder else ()
    return next((p.resolve() for p in places if (p / "baranov" / "__init__.py").is_file()), None)


def measured(job: str, package: Path) -> tuple[float, float]:
    """Seconds and peak MB, in a process that imports the release in this folder."""
    path = os.pathsep.join(map(str, (package, HERE.parent)))
    command = [sys.executable, "-m", "benchmarks.release", "--measure", job]
    environment = os.environ | _ONE_CORE | {"PYTHONPATH": path}
    output = subprocess.run(command, env=environment, stdout=subprocess.PIPE, check=True).stdout
    taken, peak, imported = json.loads(output.splitlines()[-1])
    if not Path(imported).resolve().is_relative_to(package):
        sys.exit(f"{imported} was imported in place of the release in {package}.")
    return taken, peak / (1e6 if sys.platform == "darwin" else 1e3)


def row(job: str, earlier: Path | None, turns: int) -> list[str]:
    packages = [Path(baranov.__file__).resolve().parents[1], *([earlier] if earlier else [])]
    runs = zip(*([measured(job, p) for p in packages] for _ in range(turns)), strict=True)
    (now, peak), *before = ([*map(median, zip(*each, strict=True))] for each in runs)
    figures = [job, f"{now:.2f}", f"{peak:.0f}"]
    for then, peak in before:
        figures += [f"{then:.2f}", f"{peak:.0f}", f"{then / now:.2f}×"]
    return figures


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("jobs", nargs="*", metavar="JOB", help=f"some of {', '.join(JOBS)}")
    parser.add_argument("--earlier", type=Path, metavar="FOLDER")
    parser.add_argument("--turns", type=int, default=3)
    parser.add_argument("--measure", choices=JOBS, help=argparse.SUPPRESS)
    given = parser.parse_args()
    if given.measure:
        taken, usage = JOBS[given.measure](), resource.getrusage(resource.RUSAGE_SELF)
        print(json.dumps([taken, usage.ru_maxrss, baranov.__file__]))
        return
    if unknown := set(given.jobs) - set(JOBS):
        parser.error(f"no such job: {', '.join(sorted(unknown))}; there are {', '.join(JOBS)}")
    header, earlier = ["Job", "CPU seconds", "Peak MB"], package_in(given.earlier)
    if earlier:
        header += ["Earlier, CPU seconds", "Earlier, peak MB", "Times faster"]
    else:
        where = f"is in {given.earlier}" if given.earlier else "was named with --earlier"
        print(f"No earlier release {where}, so there are no ratios to it.\n")
    print_table(header, (row(job, earlier, given.turns) for job in given.jobs or JOBS))


if __name__ == "__main__":
    main()
