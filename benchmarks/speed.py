"""The speed benchmarks in one run of about eight minutes, with R's fit of each case timed once.

R's diagnostics of the cod take ten minutes more; ``python -m benchmarks.diagnostics`` runs them.
"""

from benchmarks import assess, diagnostics, production, refit, sam, scale, tune
from benchmarks.harness import reference

if __name__ == "__main__":
    refit.main()
    assess.main()
    diagnostics.stages(diagnostics.CASES, with_r=False)
    production.speed(reference() / "production" / "south-atlantic-albacore.csv")
    scale.main()
    tune.speed()
    sam.main()
