"""Tag recaptures, in the columns that R's SAM uses."""

import numpy as np

from baranov.arrays import Floats
from baranov.data.fleet import Tags
from baranov.io.tables.layout import read_table
from baranov.io.tables.numbers import number_text
from baranov.io.tables.roles import Source
from baranov.io.text.files import Log

_SYNONYMS = {
    "release_year": ("ReleaseY", "год выпуска", "год мечения"),
    "recapture_year": ("RecaptureY", "год возврата", "год поимки"),
    "year_class": ("Yearclass", "поколение"),
    "scanned": ("Nscan", "просмотрено"),
    "released": ("выпущено", "помечено"),
    "recaptured": ("возвращено", "возврат"),
    "group": ("Type", "группа"),
}
_HEADINGS = {key: words[0] for key, words in _SYNONYMS.items()}
_HEADINGS |= {"released": "R", "recaptured": "r"}


def read_tags(source: Source, log: Log) -> Tags:
    table = read_table(source, log, "release_year", synonyms=_SYNONYMS)
    # 'R' and 'r' differ only in case. Where that was lost, they are in R's order.
    either = [i for i, heading in enumerate(table.headings) if heading in ("R", "r")]
    either.sort(key=lambda i: table.headings[i])
    letters = dict(zip(("released", "recaptured"), either, strict=True)) if len(either) == 2 else {}
    columns: dict[str, Floats] = {}
    for key, heading in _HEADINGS.items():
        at = letters[key] if key in letters else table.find(key)
        if at is None and key != "group":
            raise table.error("tags-no-column", heading=heading, key=key)
        values = np.ones(len(table.rows)) if at is None else table.numbers(at)
        bad = ~(values > 0) if key in ("scanned", "released") else ~(values >= 0)
        if "year" in key or key == "group":
            bad |= values != np.round(values)
        for row in np.flatnonzero(bad).tolist():
            value = number_text(values[row], "missing")
            raise table.error("tags-value", row, heading=heading, value=value)
        columns[key] = values
    for row in np.flatnonzero(columns["recaptured"] > columns["released"])[:1]:
        raise table.error("tags-more-recaptured", int(row))
    return Tags(**columns, name="Recaptures")


def tags_text(tags: Tags) -> str:
    rows = zip(*(getattr(tags, key) for key in _HEADINGS), strict=True)
    lines = [" ".join(map(number_text, row)) for row in rows]
    return "\n".join([" ".join(_HEADINGS.values()), *lines, ""])
