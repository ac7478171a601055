"""The page without a browser: who may use it, and what its views answer."""

import io
import re
import socket
import subprocess
import sys
import zipfile
from functools import partial

import pytest

import baranov
from baranov.api.example import examples
from baranov.app import results, uploads
from baranov.app.runner import PROGRESS, State
from baranov.app.worker import carry_out
from baranov.app.workspace import write_json
from baranov.cli.main import main
from baranov.language import Translator
from baranov.messages.catalogue import russian

TOKEN = "token=secret"
HOME = "http://127.0.0.1:8123"


def with_results(workspace, *fits):
    upload = workspace.add_upload("bream", lambda folder: baranov.example("bream", folder))
    for fit in fits:
        run = workspace.add_run("assess", fit.model.name, upload, {}, "en")
        baranov.save(fit, run.result, report=False)
    return run


def test_every_address_needs_the_token_our_host_and_our_origin(app, ask, workspace):
    for rule in app.url_map.iter_rules():
        path = re.sub("<.*?>", "1", rule.rule)
        data = {"example": "bream"} if "POST" in rule.methods else None
        for query in ("", "token=", "token=secre", "token=секрет"):
            assert ask(path, data, query).status_code == 403
        for origin in ("http://other.invalid", "null", "http://127.0.0.1:8124"):
            assert ask(path, data, Origin=origin).status_code == 403
        for host in ("other.invalid:8123", "127.0.0.1.other.invalid:8123"):
            refused = ask(path, data, Host=host, Origin=f"http://{host}")
            assert refused.status_code == 403 and "secret" not in refused.text
    assert workspace.uploads() == {}
    assert ask("/", {"example": "bream"}, Origin=HOME).status_code == 303
    assert ask("/", Host="localhost:8123").status_code == 200


def test_the_language_is_the_addresses_or_else_the_browsers(ask):
    assert "От ваших данных" in ask("/", **{"Accept-Language": "ru-RU,en;q=0.5"}).text
    assert "From your data" in ask("/", query=f"{TOKEN}&lang=en", **{"Accept-Language": "ru"}).text


def test_every_label_of_the_templates_has_its_russian(app):
    texts = [
        app.jinja_loader.get_source(app.jinja_env, n)[0] for n in app.jinja_env.list_templates()
    ]
    labels = {found[1] for text in texts for found in re.findall(r"\bt\((.)(.+?)\1[,)]", text)}
    assert len(labels) > 50
    assert {label for label in {*labels, *State} if ("", label) not in russian()} == set()


def test_a_refused_upload_leaves_nothing_behind(app, ask, workspace):
    for name, content in (
        ("../../../../out.txt", b""),
        ("a.toml", b"inputs.stock = '..'"),
        ("a.toml", b"inputs" + b".a" * 3000 + b" = 1"),
    ):
        assert ask("/", {"files": (io.BytesIO(content), name)}).status_code == 400
    app.config["MAX_CONTENT_LENGTH"] = 100
    answer = ask("/", {"files": (io.BytesIO(bytes(101)), "a.csv")})
    assert answer.status_code == 413 and str(uploads.too_large()) in answer.text
    assert [path for path in workspace.folder.parent.rglob("*") if path.is_file()] == []


def test_uploaded_code_is_not_run(ask, workspace, tmp_path):
    code = f"open({str(tmp_path / 'ran')!r}, 'w')".encode()
    files = {p.name: p.read_bytes() for p in baranov.example("cod", tmp_path / "cod").iterdir()}
    files |= dict.fromkeys(("rule.py", "sitecustomize.py", "model.R"), code)
    for setting in ("rule", "rule_file"):
        files["settings.toml"] = f"[advice]\n{setting} = 'rule.py'".encode()
        added = ask("/", {"files": [(io.BytesIO(own), name) for name, own in files.items()]})
        assert ask(added.location.partition("?")[0], {"method": "sam"}).status_code == 400
    assert workspace.runs() == {} and not (tmp_path / "ran").exists()


def test_a_bad_setting_is_named_and_what_was_typed_is_kept(ask, workspace):
    ask("/", {"example": "bream"})
    answer = ask("/data/1", {'["tac", "horizon"]': "eleven"})
    assert answer.status_code == 400 and workspace.runs() == {}
    assert re.search(
        r'value="eleven".*aria-invalid="true">\s*<small><b[^>]*>[^<]*whole number', answer.text
    )


def test_a_failed_run_says_why_in_either_language(ask, workspace):
    ask("/", {"example": "cod"})
    ask("/data/1", {"method": "sam", '["sam", "fbar_ages"]': "40-50"})
    carry_out(workspace.runs()[1], 1)
    assert re.search('role="alert".*40', ask("/runs/1").text)
    assert re.search('role="alert".*настройка', ask("/runs/1", query=f"{TOKEN}&lang=ru").text)
    assert 'value="40-50"' in ask("/data/1", query=f"{TOKEN}&like=1").text


@pytest.mark.parametrize("kind", ["sam", "production"])
def test_a_trial_gives_the_rows_of_the_scenario_table(kind, result_of, workspace):
    result, t = result_of(kind), Translator()
    trial = results.trial_of(with_results(workspace, result).result)
    rows = result.tables["scenarios"].query("reached and target in ('f', 'catch')")
    assert len(rows) > 5
    for row in rows.itertuples():
        tac, biomass, *risks = (card.value for card in trial.at(row.target, row.requested, t))
        assert tac.startswith(t.number(row.catch))
        assert biomass.startswith(t.number(row.next_biomass))
        shown = [float(risk.strip("<>%")) / 100 for risk in risks]
        expected = [getattr(row, name) for name in ("risk", "backtest_risk") if name in rows]
        assert shown == pytest.approx(expected, abs=0.0051)
    with pytest.raises(baranov.InputError, match="cannot supply"):
        trial.at("catch", 1e12, t)
    if result.advice.relative_f:
        card, *_ = trial.at("times_fmsy", 0.95, t)
        assert card.note == "F = 0.95 Fmsy"
        assert "cannot be fished as hard" in trial.at("f", 3, t)[0].note


def test_a_trial_has_the_points_that_the_rule_fixes(result_of, workspace):
    result = baranov.advise(result_of("sam"), rule="cod", plausible_range=False)
    assert (
        results.trial_of(with_results(workspace, result).result).outlook.points["blim"] == 220_000
    )


def test_the_figure_of_a_card_can_be_pasted_as_a_catch(ask, result_of, workspace):
    with_results(workspace, result_of("sam"))
    for language in ("en", "ru"):
        card = results.outcome(workspace.runs()[1].result, language).headlines[0].value
        answer = ask("/runs/1/trial", query=f"{TOKEN}&lang={language}&quantity=catch&value={card}")
        assert f"<strong>{card}</strong>" in answer.text


def test_a_run_is_exported_and_verified(ask, result_of, workspace):
    with_results(workspace, result_of("xsa"))
    refused = ask("/runs/1", {"action": "export"})
    assert refused.status_code == 400 and re.search(
        '"marked">\\n<span>ICES stock code', refused.text
    )
    sag = {'["export", "stock_code"]': "cod.27", '["export", "contact"]': "me@example.org"}
    elements = '["export", "elements"]'
    refused = ask("/runs/1", {"action": "export", **sag, elements: "FMSY=0,3"})
    assert re.search("elements.*aria-invalid", refused.text)
    ask("/runs/1", {"action": "export", **sag, elements: "Purpose = Bench; StockCategory=1.2"})
    archive = zipfile.ZipFile(io.BytesIO(ask("/runs/1/files/export.zip").data))
    assert re.search(rb"(?s)Category>1.2<.*<Purpose>Bench<", archive.read(archive.namelist()[0]))
    made = ask("/runs/1", {"action": "export", '["export", "format"]': "lowestoft"})
    assert "Save the files" in made.text
    names = zipfile.ZipFile(io.BytesIO(ask("/runs/1/files/export.zip").data)).namelist()
    assert "xsa-1-lowestoft/cn.dat" in names
    assert "Everything agrees." in ask("/runs/1", {"action": "verify"}).text


def test_advice_is_given_again_from_the_same_fit(ask, result_of, workspace, monkeypatch):
    monkeypatch.setattr("baranov.save", partial(baranov.save, report=False))
    points = {"blim": 9e4, "btr": 2e5, "ftr": 0.3}
    first = baranov.advise(result_of("xsa"), rule="babayan", points=points, plausible_range=False)
    with_results(workspace, first)
    ask("/runs/1", {"action": "advise", '["advice", "points", "ftr"]': "0.2"})
    carry_out(run := workspace.runs()[2], 1)
    advice = baranov.load(run.result).advice
    assert (advice.rule, advice.points["btr"], advice.points["ftr"]) == ("babayan", 2e5, 0.2)
    assert advice.tac < first.advice.tac and "2. Advice from the same fit" in ask("/stocks/1").text


def test_sensitivities_and_the_search_start_from_a_run(ask, result_of, workspace, monkeypatch):
    monkeypatch.setattr("baranov.save", partial(baranov.save, report=False))
    with_results(workspace, result_of("sam"))
    typed = {'["sensitivity", "usual_runs"]': "false", '["sensitivity", "m_factors"]': "2"}
    assert ask("/runs/1", {"action": "sensitivity", **typed}).status_code == 303
    carry_out(run := workspace.runs()[2], 1)
    assert len(baranov.load(run.result).tables["sensitivity"]) == 2
    assert re.search('m_factors.*value="\\[2]"', ask("/runs/1", query=f"{TOKEN}&like=2").text)
    assert ask("/runs/1", {"action": "tune"}).status_code == 303
    run = workspace.runs()[3]
    assert 'search = "all"' in run.settings.read_text()
    run.settings.write_text("[tune]\nretro = 0\nmax_rounds = 1")
    carry_out(run, 1)
    assert "Assess with this configuration" in ask("/runs/3").text


def test_runs_are_compared_and_downloaded(ask, result_of, workspace):
    with_results(workspace, result_of("sam"), result_of("xsa"))
    ask("/runs/1/words", {"name": "Base case"})
    assert ask("/stocks/1", {"action": "compare", "runs": [1]}).status_code == 400
    quick = {'["compare", "retro"]': "0", '["compare", "weight_years"]': "0"}
    assert ask("/stocks/1", {"action": "compare", "runs": [1, 2], **quick}).status_code == 303
    run = workspace.runs()[3]
    assert run.settings.read_text() == "[compare]\nretro = 0\nweight_years = 0\n"
    again = ask("/stocks/1", query=f"{TOKEN}&like=3").text
    assert again.count(" checked") == 2 and re.search('weight_years.*value="0"', again)
    carry_out(run, 1)
    cards = ask("/runs/3").text.partition('id="outcome"')[2]
    assert 'id="mse"' in cards and "1. Base case" in cards and "2. XSA" in cards
    assert f"{result_of('xsa').advice.tac:,.0f} t" in cards
    assert (
        ask("/runs/3", {"action": "advise", '["compare", "weights"]': "equal"}).status_code == 303
    )
    carry_out(pooled := workspace.runs()[4], 1)
    assert (
        baranov.load(pooled.result).advice.tac > 0 and "Mark as the advice" in ask("/runs/4").text
    )
    names = zipfile.ZipFile(io.BytesIO(ask("/runs/3/files/result.zip").data)).namelist()
    assert {f"compare-3/{n}" for n in ("result.json", "settings.toml", "report.docx")} < set(names)
    russian = zipfile.ZipFile(
        io.BytesIO(ask("/runs/3/files/result.zip", query=f"{TOKEN}&lang=ru").data)
    )
    assert "Рисунок" in russian.read("compare-3/report.html").decode()
    word = russian.read("compare-3/report.docx")
    assert "Рисунок" in zipfile.ZipFile(io.BytesIO(word)).read("word/document.xml").decode()
    assert ask("/runs/3/files/about.json").status_code == ask("/runs/5").status_code == 404


def test_a_closed_loop_test_starts_from_a_run(ask, result_of, workspace):
    with_results(workspace, result_of("sam"))
    typed = {"ftarget": "0.2; 0.3", "estimator": "perfect", "replicates": "3", "years": "3"}
    form = {f'["mse", "{name}"]': text for name, text in typed.items()}
    assert ask("/runs/1", {"action": "mse", **form}).status_code == 303
    carry_out(run := workspace.runs()[2], 1)
    assert set(baranov.load(run.result).tables["performance"]["ftarget"]) == {0.2, 0.3}
    page = ask("/runs/2").text
    assert "baranov mse " in page and re.search(r"/runs/1\?like=2[^>]*>Change the settings", page)
    assert 'value="0.2; 0.3"' in ask("/runs/1", query=f"{TOKEN}&like=2").text
    word = zipfile.ZipFile(io.BytesIO(ask("/runs/1/files/report.docx").data))
    chapters = word.read("word/document.xml").decode()
    assert re.search("8. Analysis.*Closed-loop test of control rules.*9. The fishery", chapters)


def test_a_long_run_shows_the_time_left_until_it_stops(ask, workspace, runner, monkeypatch):
    ask("/", {"example": "cod"})
    ask("/data/1", {"method": "sam"})
    monkeypatch.setattr(runner, "state", lambda run: State.RUNNING)
    now = {"stage": "Simulated futures", "done": 50, "total": 200, "seconds": 80}
    write_json(workspace.runs()[1].folder / PROGRESS, now)
    assert ask("/runs/1/progress").json["text"].endswith("50 of 200, about 4 min left")
    for state in set(State) - {State.RUNNING}:
        monkeypatch.setattr(runner, "state", lambda run, state=state: state)
        assert ask("/runs/1/progress").json["text"] == state.value


def test_a_catch_of_unknown_unit_is_not_called_tonnes(ask):
    for number, example in enumerate(("cod", "production"), 1):
        ask("/", {"example": example})
        assert ("Catch, t<" in ask(f"/data/{number}").text) == (example == "cod")


def test_a_corrected_unit_is_used_and_can_be_taken_back(ask, workspace):
    ask("/", {"example": "cod"})
    path = workspace.uploads()[1].path
    before = baranov.check(path)
    key = next(own.key for own in before.tables if own.role == "catch_numbers")
    for unit, factor in (("millions", 1000), ("", 1)):
        assert ask("/data/1", {"correct": 1, f"units:{key}": unit}).status_code == 303
        caught = baranov.check(path).totals["catch"] / before.totals["catch"]
        assert caught.tolist() == pytest.approx([factor] * len(caught))


def test_every_example_opens_with_its_plots_and_a_template_downloads(ask, monkeypatch):
    monkeypatch.setattr("baranov.app.data_views.png_of", lambda *_: b"")
    for number, name in enumerate(examples(), 1):
        ask("/", {"example": name})
        page = ask(f"/data/{number}", query=f"{TOKEN}&lang=ru").text
        assert 'id="calculate"' in page and 'role="alert"><' not in page, name
        assert "<table" in ask(f"/data/{number}/tables").text, name
    assert ask("/templates/stock.xlsx").data.startswith(b"PK")


def test_a_port_in_use_is_a_plain_error(tmp_path, capsys):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert main(["app", "--port", port, "--no-browser", "--folder", tmp_path]) == 2
    assert f"port {port} is in use" in capsys.readouterr().err


def test_other_commands_import_nothing_of_the_page_or_of_word():
    code = (
        "import sys; from baranov.cli.main import main; main(['assess', '-h']); print(*sys.modules)"
    )
    printed = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout
    assert "baranov.cli.main" in printed
    assert not {"flask", "waitress", "docx", "baranov.app"} & set(printed.split())


def test_a_stock_and_its_columns_are_chosen_from_lists(ask, workspace):
    rows = "".join(f"{s},{y},{y - 1990},{2020 - y}\n" for s in "AB" for y in range(2001, 2007))

    def fill(folder):
        folder.mkdir(parents=True)
        (folder / "all.csv").write_text("area,year,p,q\n" + rows)
        return folder / "all.csv"

    upload = workspace.add_upload("all", fill)
    shown = ask("/data/1").text
    assert all(f'name="{name}"' in shown for name in ("rows:area", "roles:p", "roles:q"))
    ask("/data/1", {"correct": 1, "rows:area": "B", "roles:p": "catch", "roles:q": "index"})
    data = baranov.check(upload.path).data
    assert (data.name, data.catch[0]) == ("all, B", 11)
    assert '<option value="B" selected>' in ask("/data/1").text
