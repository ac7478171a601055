"""Stocks, their data and their runs, without a browser."""

import io
import json
import re
import shutil
import tomllib
import zipfile
from functools import partial
from pathlib import Path

import pandas as pd
import pytest

import baranov
from baranov.app.documents import files_in, zipped
from baranov.app.runner import State
from baranov.app.server import application
from baranov.app.single import publish, sole_use
from baranov.app.worker import carry_out
from baranov.app.workspace import Workspace
from tests.r_objects import fl_stock, save_rds

OLD = Path(__file__).with_name("work_1_1_0")
"""Made by release 1.1.0; never regenerate it. Its reports and figures are left out for size."""
PERCH = (OLD / "data/1/files/perch/perch.csv").read_bytes()
ROLES = b'[inputs.roles]\n"Column 2" = "catch"\n'
TOKEN = "token=secret"


@pytest.fixture(autouse=True)
def no_figures(monkeypatch):
    monkeypatch.setattr("baranov.report.images.png_of", lambda *_: b"")


def boxes(section, **texts):
    return {json.dumps([section, *name.split("__")]): text for name, text in texts.items()}


def files(**contents):
    return {"files": [(io.BytesIO(content), name) for name, content in contents.items()]}


def finished(workspace):
    carry_out(run := next(iter(workspace.runs().values())), 1)
    return baranov.load(run.result)


def test_a_work_folder_of_1_1_0_opens_whole_and_has_a_next_year(tmp_path, runner):
    workspace = Workspace(shutil.copytree(OLD, tmp_path / "old"))
    client = application(workspace, runner, "secret").test_client()
    get = partial(client.get, base_url="http://127.0.0.1:1", query_string=TOKEN)
    post = partial(client.post, base_url="http://127.0.0.1:1", query_string=TOKEN)
    assert {n: stock.name for n, stock in workspace.stocks().items()} == {1: "perch", 2: "bream"}
    assert {n: run.stock for n, run in workspace.runs().items()} == {1: 1, 2: 2, 3: 1, 4: 1, 5: 1}
    assert len(Workspace(workspace.folder).stocks()) == 2
    assert "733.7 t" in get("/").text
    for path in (
        "/stocks/1",
        "/stocks/2",
        "/data/1",
        "/data/2",
        *(f"/runs/{n}" for n in range(1, 6)),
    ):
        assert get(path).status_code == 200, path
    assert "load their table with the data" in get("/runs/3").text
    assert b"word/document.xml" in get("/runs/1/files/report.docx").data

    post("/stocks/1", data=files(**{"perch.csv": PERCH + b"2004,9000,1.1\n"}))
    assert post("/data/3", data={"method": "empirical"}).status_code == 303
    before, now = baranov.load(workspace.runs()[1].result).advice, finished(workspace).advice
    assert (now.year, now.itrigger, now.rule) == (before.year + 1, 1.5, "rb")


def test_an_update_appends_a_long_span_and_takes_a_history(ask, workspace):
    def table(years):
        rows = (f"{year},{100 + year % 7},{1 + year % 3 / 10}\n" for year in years)
        return files(**{"perch.csv": ("year,catch,index\n" + "".join(rows)).encode()})

    def history(content):
        return ask("/data/2", {"history": ["", (io.BytesIO(content), "past.csv")]})

    ask("/", table(range(2005, 2020)))
    ask("/data/1", {"method": "empirical"})
    finished(workspace)
    ask("/stocks/1", table(range(2013, 2021)))
    ask("/data/2", {"correct": 1, **boxes("update", append="true")})
    assert ask("/data/2").text.count('<td class="tied">20') == 2  # Only the new file's columns.
    refused = history(b"year,weight\n2018,1\n")
    assert refused.status_code == 400 and "past.csv" in refused.text
    assert ".history" not in refused.text and "history" not in workspace.uploads()[2].options
    history(b"year,advice,tac\n2018,90,95\n")
    ask("/data/2", {"method": "empirical"})
    ask("/data/2", {"history": ""})
    assert workspace.uploads()[2].options == {"append": True}
    new = finished(workspace)
    assert new.data.of_years("catch").index[0] == 2005
    assert new.tables["advice_history"].iloc[0][["year", "tac"]].tolist() == [2018, 95]
    assert re.search(r"--append --history \S+past.csv", workspace.runs()[2].command)


def test_runs_are_named_marked_removed_and_put_back(ask, workspace):
    ask("/", files(**{"perch.csv": PERCH, "settings.toml": ROLES}))
    for itrigger in ("1.5", "2"):
        ask("/data/1", {"method": "empirical", **boxes("empirical", itrigger=itrigger)})
        year = str(finished(workspace).advice.year)
    ask("/runs/1/words", {"name": "<b>Low</b>", "note": "As in the minutes"})
    assert re.search("1. &lt;b&gt;Low(?s:.*)As in the minutes", ask("/stocks/1").text)
    assert "<code>itrigger" in ask("/stocks/1").text and "Blim" not in ask("/stocks/1").text
    for number in (1, 2):
        ask(f"/runs/{number}", {"action": "advice"})
    stock = workspace.stocks()[1]
    assert (stock.advice, stock.agreed) == ({year: 2}, {"empirical": {"itrigger": 1.5}})
    assert 'id="differing" open' in ask("/runs/2").text
    ask("/runs/2", {"action": "agree"})
    assert workspace.stocks()[1].agreed == {"empirical": {"itrigger": 2}}

    assert ask("/runs/2", {"action": "remove"}).status_code == 400
    ask("/runs/1", {"action": "remove"})
    assert "Low" not in ask("/stocks/1").text.partition('id="removed"')[0]
    ask("/runs/1", {"action": "restore"})
    assert 'id="removed"' not in ask("/stocks/1").text
    workspace.add_variant(workspace.runs()[1], {}, "en")
    assert ask("/runs/1", {"action": "delete"}).status_code == 400
    for number in (3, 1):
        ask(f"/runs/{number}", {"action": "delete"})
    ask("/data/1", {"method": "empirical"})
    assert list(workspace.runs()) == [4, 2]


def test_the_agreed_rule_and_points_start_new_data_and_a_years_own_values_do_not(
    ask, workspace, result_of
):
    ask("/", {"example": "cod"})
    run = workspace.add_run("assess", "xsa", workspace.uploads()[1], {}, "en")
    year = result_of("xsa").advice.year
    given = {"rule": "babayan", "points": {"blim": 9e4, "btr": 2e5}, "previous_tac": 1e5}
    baranov.save(baranov.advise(result_of("xsa"), **given, tac_year=year), run.result, report=False)
    ask("/runs/1", {"action": "advice"})
    agreed = workspace.stocks()[1].agreed["advice"]
    assert (agreed["rule"], agreed["points"]) == ("babayan", given["points"])
    assert not {"previous_tac", "tac_year"} & agreed.keys()
    ask("/stocks/1", {"action": "agree", **boxes("advice", points__blim="95,000")})
    assert 'value="95000"' in ask("/data/1", query=f"{TOKEN}&like=0").text


def test_a_draft_outlives_a_correction_and_the_other_language_until_it_is_used(ask, workspace):
    ask("/", {"example": "cod"})
    typed = boxes("advice", points__fmsy="0,350")
    assert ask("/data/1", typed, query=f"{TOKEN}&lang=ru&draft=1").status_code == 204
    ask("/data/1", {"correct": 1, **boxes("inputs", plus_group="9")})
    assert baranov.check(workspace.uploads()[1].path).data.ages[-1] == 9
    assert 'value="0.35" data-given=""' in ask("/data/1").text
    ask("/data/1", {"method": "sam", **boxes("advice", points__fmsy="0.35")})
    assert 'value="0.35" data-given="0.35"' in ask("/data/1").text


def test_a_second_click_starts_no_second_run(ask, workspace, runner, monkeypatch):
    ask("/", {"example": "bream"})
    monkeypatch.setattr(
        runner, "state", lambda run: State.RUNNING if run.number == 1 else State.INTERRUPTED
    )
    first, second = (ask("/data/1", {"method": "tac"}).location for _ in range(2))
    assert first == second and list(workspace.runs()) == [1]
    ask("/data/1", {"method": "tac", **boxes("tac", horizon="3")})
    assert len(workspace.runs()) == 2


def test_every_loaded_file_is_used_or_named(ask, workspace):
    result = zipped("empirical-1", files_in(OLD / "runs/1/empirical-1"))
    sent = {"perch.csv": PERCH, "settings (1).toml": ROLES, "notes.toml": b"a = 1", "e.zip": result}
    ask("/", files(**sent))
    page = ask("/data/1").text
    assert "settings (1).toml&#39; is used" in page and "notes.toml&#39; is not used" in page
    assert "is now run 1 of this stock" in page and "These data update this run" in page
    assert workspace.stocks()[1].name == "perch"
    assert ask("/runs/1").status_code == ask("/runs/1/report").status_code == 200
    assert ask("/", files(**{"e.zip": zipped("e", {"result.json": b"{"})})).status_code == 400
    assert len(workspace.stocks()) == 1


def test_a_runs_downloaded_settings_keep_its_corrections_and_its_trigger(ask, workspace):
    ask("/", files(**{"perch.csv": PERCH, "settings.toml": ROLES}))
    ask("/data/1", {"method": "empirical"})
    advice = finished(workspace).advice
    archive = zipfile.ZipFile(io.BytesIO(ask("/runs/1/files/result.zip").data))
    settings = tomllib.loads(archive.read("empirical-1/settings.toml").decode())
    assert settings["inputs"] == {"roles": {"Column 2": "catch"}}
    assert settings["empirical"]["itrigger"] == pytest.approx(advice.itrigger, rel=1e-5)


@pytest.mark.parametrize(("kept", "ages"), [("model.cfg", "5; 7"), ("settings.toml", "4; 6")])
def test_two_files_with_one_methods_settings_are_a_choice(kept, ages, ask, tmp_path):
    sent = files_in(baranov.example("cod", tmp_path / "cod"))
    sent["model.cfg"] = b"$fbarRange\n5 7\n"
    sent["settings.toml"] = b"[sam]\nfbar_ages = [4, 6]\n[advice]\nprevious_tac = 300000"
    ask("/", files(**sent))
    page = ask("/data/1").text
    assert f"Use the settings of {kept}" in page and "--config" not in page
    ask("/data/1", {"keep": kept, "rival": ["model.cfg", "settings.toml"]})
    page = ask("/data/1").text
    assert (
        re.search(f'sam.*fbar_ages.*value="({ages}|{ages.replace("; ", "-")})"', page)
        and 'value="300000"' in page
    )


def test_a_short_series_starts_at_a_method_that_can_run(ask, workspace, tmp_path):
    table = pd.read_csv(baranov.example("production", tmp_path)).iloc[-5:, :3]
    ask("/", files(**{"short.csv": table.to_csv(index=False).encode()}))
    method = re.search(r'name="method" value="([\w-]+)" checked', ask("/data/1").text)[1]
    ask("/data/1", {"method": method})
    assert method != "production" and finished(workspace).advice.tac > 0


def test_a_required_box_is_marked_before_any_run(ask, workspace, tmp_path):
    table = next(baranov.example("lengths", tmp_path).glob("*.csv"))
    ask("/", files(**{"lengths.csv": table.read_bytes()}))
    assert ask("/data/1").text.count(">required<") == 3
    refused = ask("/data/1", {"method": "lengths", **boxes("lengths", l50="32", l95="38")})
    assert re.search("linf.*aria-invalid", refused.text) and workspace.runs() == {}


def test_an_assessment_made_elsewhere_gives_its_tac(ask, workspace, result_of, tmp_path):
    fit = result_of("xsa")
    stock = fl_stock(fit.data, fit.by_age("numbers"), fit.by_age("fishing_mortality"))
    file = save_rds(tmp_path / "cod.rds", stock)
    ask("/", files(**{"cod.rds": file.read_bytes()}))
    assert 'value="imported" checked' in ask("/data/1").text
    quick = boxes("advice", simulations="101", long_run__runs="10", plausible_range="false")
    ask("/data/1", {"method": "imported", **quick})
    tac = finished(workspace).advice.tac
    assert tac == baranov.advise(file, workspace.runs()[1].settings).advice.tac
    assert "baranov advice " in ask("/runs/1").text
    ask("/runs/1", {"action": "backtest"})
    assert finished(workspace).advice.backtest_risk is not None


def test_a_second_program_is_given_the_firsts_address(tmp_path):
    with sole_use(tmp_path) as first:
        publish(tmp_path, "the address")
        with sole_use(tmp_path) as second:
            assert (first, second) == (None, "the address")
    with sole_use(tmp_path) as later:
        assert later is None
