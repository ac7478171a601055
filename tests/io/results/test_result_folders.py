import errno
import json
import os
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from baranov.api import storage
from baranov.data.result import Model, Result
from baranov.data.settings import Settings
from baranov.data.stock import Stock
from baranov.errors import InputError
from baranov.io.results.frames import frame_from, schema_of
from baranov.io.text.writing import csv_bytes
from baranov.models.sam.simulate import simulated_stock

MODEL = Model("plain", Stock, Settings, None)
TABLE = pd.DataFrame(
    {
        "fleet": ["NA", "1", "=1+1", "", None, "'Съёмка',\r\n\""],
        "year": range(6),
        "-1": [0.1 + 0.2, np.nan, np.inf, -0.0, 1e-300, 3.0],
        "used": [True, False] * 3,
        "mixed": [1, "1", None, 2.5, True, np.nan],
        "count": pd.array([1, None] * 3, dtype="Int64"),
        "kind": pd.Categorical(["b", "a", None] * 2, ["b", "a"]),
    }
)
RESULT = Result(
    MODEL,
    simulated_stock(years=5),
    Settings(seed=7),
    converged=False,
    values={
        "nll": np.float64(1.5),
        "rho": {"ssb": [np.nan, -np.inf]},
        "model": "own",
        "n": np.int64(2),
    },
    tables={"summary": TABLE, "empty": TABLE[:0], "single": pd.DataFrame({"x": [np.nan]})},
    warnings=("Осторожно",),
    seconds={"fit": 0.5},
    files={"model.cfg": b"\xff\r\n"},
)


@pytest.fixture(autouse=True)
def plain_model(monkeypatch):
    monkeypatch.setattr("baranov.io.results.format.method_named", {"plain": MODEL}.__getitem__)


@pytest.fixture
def saved(tmp_path):
    return storage.save(RESULT, tmp_path / "out", report=False)


def snapshot(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


def test_everything_comes_back_exactly(saved):
    loaded = storage.load(saved)
    for key in ("model", "data", "settings", "converged", "warnings", "seconds", "files"):
        assert getattr(loaded, key) == getattr(RESULT, key)
    np.testing.assert_equal(loaded.values, {**RESULT.values, "checks": loaded.values["checks"]})
    assert [(check.code, check.passed) for check in loaded.checks] == [
        ("convergence", False),
        ("warnings", False),
    ]
    assert list(loaded.tables) == list(RESULT.tables)
    for name, table in RESULT.tables.items():
        pd.testing.assert_frame_equal(loaded.tables[name], table, check_exact=True)


def test_the_files_are_plain(saved):
    text = (saved / "result.json").read_text(encoding="utf-8")
    document = json.loads(text, parse_constant=pytest.fail)
    assert (document["format_version"], document["nll"], document["seed"]) == (3, 1.5, 7)
    assert document["rho"] == {"ssb": [None, None]}
    assert pd.read_csv(saved / "summary.csv")["year"].tolist() == list(range(6))


@given(
    st.lists(st.tuples(st.text(st.characters(exclude_categories=["Cs"])), st.floats()), max_size=4),
    st.text("=-'a ,\ufeff"),
)
def test_any_text_and_number_survives_a_csv_file(rows, heading):
    frame = pd.DataFrame(rows, columns=[heading, "x"])
    pd.testing.assert_frame_equal(
        frame_from(csv_bytes(frame), schema_of(frame)), frame, check_exact=True
    )


def test_replacing_drops_stale_tables_and_keeps_what_the_user_added_or_edited(saved):
    own = {
        "notes.txt": b"a",
        "inputs/mine.dat": b"b",
        "plots/x.png": b"c",
        "new.csv": b"d",
        "model.cfg": b"e",
    }
    for name, content in own.items():
        (saved / name).parent.mkdir(exist_ok=True)
        (saved / name).write_bytes(content)
    for _ in range(2):
        storage.save(replace(RESULT, tables={"new": TABLE}), saved, report=False)
    kept = {"new.csv": "new.kept-1.csv", "model.cfg": "model.kept-1.cfg"}
    assert {name: (saved / kept.get(name, name)).read_bytes() for name in own} == own
    assert not (saved / "summary.csv").exists()
    assert list(storage.load(saved).tables) == ["new"]
    assert list(saved.parent.iterdir()) == [saved]


@pytest.mark.parametrize("name", ["cn.dat", "result.json"])
def test_a_folder_that_is_no_result_is_left_alone(tmp_path, name):
    (tmp_path / name).write_text('{"nll": 1}')
    for target in (tmp_path, tmp_path / name, tmp_path / name / "below"):
        with pytest.raises(InputError):
            storage.check_target(target)
        with pytest.raises(InputError):
            storage.save(RESULT, target, report=False)
    assert snapshot(tmp_path) == {tmp_path / name: b'{"nll": 1}'}


@pytest.mark.parametrize("fault", [KeyboardInterrupt(), OSError(errno.ENOSPC, "No space left")])
@pytest.mark.parametrize(
    ("owner", "step", "at"),
    [(os, "fsync", 0), (os, "fsync", 5), (Path, "rename", 0), (Path, "rename", 1)],
)
def test_an_interrupt_or_a_full_disk_leaves_the_earlier_result(
    saved, monkeypatch, fault, owner, step, at
):
    before, real, calls = snapshot(saved.parent), getattr(owner, step), iter(range(99))

    def failing(*arguments):
        if next(calls) == at:
            raise fault
        return real(*arguments)

    monkeypatch.setattr(owner, step, failing)
    with pytest.raises(InputError if isinstance(fault, OSError) else KeyboardInterrupt):
        storage.save(replace(RESULT, converged=True), saved, report=False)
    assert snapshot(saved.parent) == before


@pytest.mark.parametrize("refusals", [2, 99])
def test_a_folder_with_an_open_file_is_tried_again_and_then_left(saved, monkeypatch, refusals):
    """As on Windows, where a virus scanner or Excel holds the file."""
    real, calls = Path.rename, iter(range(99))

    def locked(path, new):
        if next(calls) < refusals:
            raise PermissionError(errno.EACCES, "Access is denied")
        return real(path, new)

    (saved / "~$tables.xlsx").write_bytes(b"lock")
    before = snapshot(saved.parent)
    monkeypatch.setattr(Path, "rename", locked)
    monkeypatch.setattr("time.sleep", lambda _: None)
    if refusals == 2:
        assert storage.load(
            storage.save(replace(RESULT, converged=True), saved, report=False)
        ).converged
        assert not (saved / "~$tables.xlsx").exists()
    else:
        with pytest.raises(InputError, match="open in another program"):
            storage.save(RESULT, saved, report=False)
        assert snapshot(saved.parent) == before


def test_an_edited_or_deleted_model_cfg_is_only_left_out(saved):
    (saved / "model.cfg").write_text("mine")
    assert storage.load(saved).files == {}
    (saved / "model.cfg").unlink()
    assert storage.load(saved).files == {}


@pytest.mark.parametrize("step", ["__init__", "files"])
def test_a_failing_report_does_not_cost_the_fit(tmp_path, monkeypatch, step):
    monkeypatch.setattr(f"baranov.report.files.Report.{step}", lambda *_: 1 / 0)
    with pytest.warns(UserWarning, match="without its report"):
        storage.save(RESULT, tmp_path / "out")
    assert storage.load(tmp_path / "out").data == RESULT.data


@pytest.mark.parametrize(
    ("name", "change", "message"),
    [
        ("result.json", lambda raw: raw.replace(b'_version": 3', b'_version": 4'), "upgrade"),
        ("result.json", lambda raw: raw[:200], "damaged"),
        ("result.json", lambda raw: raw.replace(b'"storage"', b'"x"'), "damaged"),
        ("result.json", lambda raw: raw.replace(b'"model.cfg"', b'"../x"'), "cannot name a file"),
        ("summary.csv", lambda raw: raw.replace(b"0.3000", b"0.4000"), r"summary\.csv.*changed"),
        ("inputs/data.json", lambda raw: b"", r"data\.json.*damaged"),
        ("single.csv", None, "missing"),
    ],
)
def test_a_newer_or_damaged_folder_says_so(saved, name, change, message):
    path = saved / name
    path.write_bytes(change(path.read_bytes())) if change else path.unlink()
    with pytest.raises(InputError, match=message):
        storage.load(saved)


def test_line_ends_changed_by_version_control_do_no_harm(saved):
    for name in ("result.json", "single.csv", "inputs/data.json"):
        (saved / name).write_bytes((saved / name).read_bytes().replace(b"\n", b"\r\n"))
    assert storage.load(saved).data == RESULT.data
