"""R's files, and the fits of SAM (the package ``stockassessment``) in them."""

from pathlib import Path


def is_r_file(source: object) -> bool:
    """By its ending, which is the whole name of the workspace that R saves on leaving."""
    endings = (".rdata", ".rda", ".rds")
    return isinstance(source, str | Path) and Path(source).name.casefold().endswith(endings)
