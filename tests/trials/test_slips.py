"""A tenfold slip in the last year of each input of each kind of data is warned of, or refused."""

from functools import partial

import pandas as pd
import pytest

import baranov
from baranov import messages as msg
from baranov import registry
from baranov.api.inputs import read
from baranov.api.templates import examples
from baranov.data.assessed import AssessedStock
from baranov.io.text.writing import workbook_bytes
from baranov.models.sam.simulate import simulation
from tests.trials.slips import FACTORS, inputs, new_warnings

LABELS = {"year", "survey", "start", "end", "week", "CV"}


@pytest.fixture(scope="module")
def samples(tmp_path_factory):
    """Every example, and what the models that have none make of them."""
    found = [read(baranov.example(name, tmp_path_factory.mktemp(name))) for name in examples()]
    kinds = {registry.model_named(name).data_type for name in registry.MODELS}
    lacking = kinds - set(map(type, found))
    found += [k.of(data) for k in lacking for data in found if isinstance(data, k.MADE_FROM)]
    truth = simulation(years=15)
    return [*found, AssessedStock.of(truth.stock, truth.numbers, truth.fishing_mortality)]


@pytest.mark.parametrize("kind", registry.DATA)
def test_in_the_data(kind, samples):
    of_kind = [data for data in samples if type(data).__name__ == kind]
    assert of_kind, "give one of its models an Example"
    for data in of_kind:
        sound, tried = data.warnings(), 0
        assert not any(map(msg.bearing, sound))
        for name, year, slipped in inputs(data):
            if isinstance(data, AssessedStock) and any(s in name for s in data.index_names):
                continue  # Nothing is fitted to its surveys.
            for factor in FACTORS:
                found = new_warnings(sound, year, partial(slipped, factor))
                assert found != [], f"{name} times {factor} in {year}: list it in yearly()"
                is_sample_size = "fish in the" in str(found)
                assert not found or is_sample_size or any(map(msg.bearing, found)), name
                tried += 1
        assert tried or not hasattr(data, "years")


def last_cells(frame):
    """The rows and columns of each input of a sheet, in its last year."""
    if "year" not in frame or frame["year"].isna().all():
        years = [name for name in frame if str(name).isdecimal() and int(name) > 1900]
        yield from [(frame.index, years[-1:])] if years else []
        return
    columns = [name for name in frame if name not in LABELS]
    ages = [name for name in columns if str(name).rstrip("+").isdecimal()]
    for _, rows in frame.groupby("survey") if "survey" in frame else [("", frame)]:
        for together in [ages] if ages else [[name] for name in columns]:
            known = rows[rows[together].apply(pd.to_numeric, errors="coerce").gt(0).any(axis=1)]
            if len(known) > 1:
                yield known.index[known["year"] == known["year"].max()], together


@pytest.mark.parametrize("name", examples())
def test_in_a_workbook(name, tmp_path):
    """No guess of a reader, such as of a unit, hides the slip."""
    sheets = examples()[name].sheets()

    def warnings(changed):
        (path := tmp_path / "data.xlsx").write_bytes(workbook_bytes({**sheets, **changed}))
        try:
            return set(baranov.check(path).warnings)
        except baranov.InputError as error:
            assert changed
            return {str(error)}

    sound = warnings({})
    for sheet, frame in sheets.items():
        for rows, columns in last_cells(frame):
            for factor in FACTORS:
                slipped = frame.astype(dict.fromkeys(columns, float))
                slipped.loc[rows, columns] *= factor
                assert warnings({sheet: slipped}) - sound, f"{sheet} {columns} times {factor}"
