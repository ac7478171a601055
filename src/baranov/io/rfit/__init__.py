"""Fits saved by SAM in R (the package ``stockassessment``)."""

from pathlib import Path


def is_r_file(source: object) -> bool:
    return isinstance(source, str | Path) and Path(source).suffix.casefold() in (
        ".rdata",
        ".rda",
        ".rds",
    )
