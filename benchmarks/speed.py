"""The speed benchmarks in one run of about 35 minutes."""

from benchmarks import assess, diagnostics, mse, production, refit, sam, scale, tune
from benchmarks.harness import reference

if __name__ == "__main__":
    refit.main()
    mse.speed()
    production.speed(reference() / "production" / "south-atlantic-albacore.csv")
    assess.main()
    scale.main()
    tune.speed()
    sam.main()
    diagnostics.stages(diagnostics.CASES)
