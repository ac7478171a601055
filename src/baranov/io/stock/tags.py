"""Tag recaptures, in the columns that R's SAM uses."""

import numpy as np

from baranov.data.fleet import Tags
from baranov.io.numbers import number_text
from baranov.io.stock.parts import Source
from baranov.io.tables import read_table
from baranov.io.text import Log

_HEADINGS = {
    "release_year": "ReleaseY",
    "recapture_year": "RecaptureY",
    "year_class": "Yearclass",
    "scanned": "Nscan",
    "released": "R",
    "recaptured": "r",
    "group": "Type",
}
_SYNONYMS = {key: (name,) if len(name) > 1 else () for key, name in _HEADINGS.items()}


def read_tags(source: Source, log: Log) -> Tags:
    table = read_table(source, log, "release_year", synonyms=_SYNONYMS)
    columns = {}
    for key, heading in _HEADINGS.items():
        # 'R' and 'r' differ only in case.
        if heading in table.headings:
            values = table.numbers(table.headings.index(heading))
        elif key == "group" and table.find(key) is None:
            values = np.ones(len(table.rows))
        else:
            values = table.numbers(key)
        bad = ~(values > 0) if key in ("scanned", "released") else ~(values >= 0)
        if "year" in key or key == "group":
            bad |= values != np.round(values)
        if bad.any():
            row = int(np.argmax(bad))
            raise table.error(f"{heading} cannot be {number_text(values[row], 'missing')}", row)
        columns[key] = values
    return Tags(**columns, name="Recaptures")


def tags_text(tags: Tags) -> str:
    rows = zip(*(getattr(tags, key) for key in _HEADINGS), strict=True)
    lines = [" ".join(map(number_text, row)) for row in rows]
    return "\n".join([" ".join(_HEADINGS.values()), *lines, ""])
