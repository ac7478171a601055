"""The page as its users meet it: the real command, in real Chromium."""

import json
import re
import shlex
import shutil
import signal
import subprocess
import sys
import time
import tomllib
from urllib.parse import urlsplit

import docx
import pandas as pd
import pytest
from playwright.sync_api import expect, sync_playwright

import baranov
from baranov.cli.main import main
from baranov.io.text.writing import workbook_bytes
from baranov.language import Translator

HOSTILE = "<img src=x onerror=document.title='ran'>"
QUICK = """
[diagnostics]
retro = 0
hindcast = 0
leave_one_out = false
"""
PATIENCE = 120_000


class Server:
    def __init__(self, folder):
        self.folder = folder
        self.start()

    def start(self):
        command = [sys.executable, "-m", "baranov", "app", "--port", "0", "--no-browser"]
        command += ["--folder", self.folder, "--jobs", "1"]
        self.process = subprocess.Popen(command, stdout=subprocess.PIPE, text=True)
        self.address = self.process.stdout.readline().strip()
        assert re.fullmatch(r"http://127\.0\.0\.1:\d+/\?token=[\w-]{32}", self.address)

    def stop(self, how=signal.SIGTERM):
        self.process.send_signal(how)
        self.process.communicate(timeout=30)


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    server = Server(tmp_path_factory.mktemp("work"))
    yield server
    server.stop()


@pytest.fixture(scope="module")
def browser():
    if not (chromium := shutil.which("chromium")):
        pytest.skip("Chromium is not installed")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


@pytest.fixture
def page(browser, server):
    """No script may fail, no name may run, and nothing may be fetched from elsewhere."""
    page, faults, hosts = browser.new_page(locale="en-GB"), [], set()
    page.set_default_timeout(PATIENCE)
    expect.set_options(timeout=PATIENCE)
    page.on("pageerror", lambda error: faults.append(error.message))
    page.on("console", lambda line: "Security Policy" in line.text and faults.append(line.text))
    page.on("request", lambda request: hosts.add(urlsplit(request.url).hostname))
    # Playwright catches file choosers only some time after the first listener is added, and a key
    # pressed before then opens one that no test can see.
    page.on("filechooser", lambda chooser: None)
    page.goto(server.address)
    yield page
    assert not any(frame.locator("img[src=x]").count() for frame in page.frames)
    assert faults == [] and hosts - {None} == {"127.0.0.1"}
    page.close()


def box(page, *key):
    return page.locator(f"[name='{json.dumps(key)}']")


def shown_tac(page):
    page.locator("#outcome, [role=alert]:visible").wait_for()
    assert page.locator("[role=alert]:visible").all_inner_texts() == []
    return page.locator("#outcome strong").first.inner_text()


def whole(text):
    return int(re.sub(r"\D", "", text))


def folder_of(server, page):
    return server.folder / urlsplit(page.url).path[1:]


def tab_to(page, selector):
    for _ in range(200):
        page.keyboard.press("Tab")
        if page.evaluate("own => document.activeElement.matches(own)", selector):
            return
    pytest.fail(f"the keyboard does not reach {selector}")


def test_a_misnamed_column_of_a_russian_workbook_is_corrected_on_the_page(page, tmp_path, capsys):
    clean = pd.read_csv(baranov.example("production", tmp_path / "clean")).iloc[:, :3]
    workbook = tmp_path / "Судак.xlsx"
    named = clean.set_axis(["Год", "Графа 2", "Индекс съёмки"], axis=1)
    workbook.write_bytes(workbook_bytes({"Данные": named}))
    settings = tmp_path / "settings.toml"
    settings.write_text(f"{QUICK}[production]\nmodels = ['schaefer']\nshortened = 0\ndraws = 100")
    page.get_by_role("link", name="Русский").click()
    page.set_input_files("#files", [workbook, settings])
    expect(page.get_by_role("alert")).to_contain_text("Судак.xlsx")
    page.get_by_label("Используется как: Графа 2").select_option("catch")
    page.get_by_role("button", name="Применить исправления").click()
    box(page, "advice", "previous_tac").fill("9 500,5")
    page.get_by_role("button", name="Рассчитать").click()
    tac = whole(shown_tac(page))

    command = shlex.split(page.locator("#repeat pre").text_content())
    assert main([*command[1:-1], tmp_path / "again", "--jobs", "1"]) == 0
    advice = baranov.load(tmp_path / "again").values["advice"]
    assert (round(advice["tac"]), advice["previous_tac"]) == (tac, 9500.5)
    assert baranov.load(tmp_path / "again").data.catch.tolist() == clean.iloc[:, 1].tolist()


def test_a_lowestoft_folder_with_agreed_points_then_a_cancel_and_a_restart(page, server, tmp_path):
    folder = baranov.example("cod", tmp_path / "cod & <b>")
    surveys = folder / "survey.dat"
    surveys.write_text(surveys.read_text().replace("Winter survey", HOSTILE))
    (folder / "settings.toml").write_text(f"{QUICK}[advice]\nsimulations = 101\nlong_run.runs = 10")
    page.set_input_files("#folder", folder)
    expect(page.locator("main > ul")).to_contain_text(HOSTILE)
    points = {"blim": 220000, "btrigger": 460000, "fmsy": 0.3}
    for name, value in points.items():
        box(page, "advice", "points", name).fill(str(value))
    page.get_by_role("button", name="Calculate").click()
    sections = tomllib.loads((folder / "settings.toml").read_text())
    sections["advice"]["points"] = points
    expected = baranov.assess(folder, sections, workers=1)
    tac = shown_tac(page)
    assert whole(tac) == round(expected.values["advice"]["tac"])
    page.locator("iframe").scroll_into_view_if_needed()
    expect(page.frame_locator("iframe").locator("body")).to_contain_text(HOSTILE)

    page.locator("#trial input").fill("0.3")
    at_fmsy = expected.tables["scenarios"].set_index("basis").loc["F = Fmsy", "catch"]
    expect(page.locator("#tried strong").first).to_have_text(f"{at_fmsy:,.0f} t")
    with page.expect_download() as download:
        page.get_by_role("link", name="Report for Word").click()
    assert download.value.path().read_bytes().startswith(b"PK")

    # The refit must last until it is stopped, however fast the machine.
    kept = folder_of(server, page) / "settings.toml"
    kept.write_text(kept.read_text().replace("[diagnostics]", "[diagnostics]\njitter = 5000"))
    page.get_by_text("Groups of observation variances").click()
    page.get_by_label(f"{HOSTILE}, 3").fill("9")
    page.get_by_role("button", name="Refit with these groups").click()
    expect(page.get_by_role("status")).to_contain_text("of 5000")
    page.get_by_role("button", name="Cancel").click()
    expect(page.get_by_role("status")).to_have_text("Cancelled")
    run = folder_of(server, page)
    refit = tomllib.loads((run / "settings.toml").read_text())
    assert len(refit["sam"]["fleets"][HOSTILE]["variance"]) > 1
    assert refit["advice"]["points"] == points
    assert not is_running(run) and not list(run.glob("sam-*"))

    page.get_by_role("button", name="Run again").click()
    expect(page.get_by_role("status")).to_contain_text("of 5000")
    earlier = server.address
    server.stop(signal.SIGKILL)
    expect(page.get_by_role("alert")).to_contain_text("The program has stopped")
    server.start()
    page.goto(server.address)
    page.locator("#stocks tr", has_text=tac).get_by_role("link").click()
    expect(page.locator("#runs")).to_contain_text(tac)
    expect(page.locator("#runs")).to_contain_text("Stopped before its end")
    assert not is_running(run, patience=5) and not list(run.glob("sam-*"))
    assert (
        page.goto(server.address.replace(*map(token_in, (server.address, earlier)))).status == 403
    )


def test_a_second_start_gives_the_address_of_the_first(server, capsys):
    assert main(["app", "--no-browser", "--folder", server.folder]) == 0
    assert capsys.readouterr().out.startswith(server.address)


def token_in(address):
    return urlsplit(address).query


def is_running(run, patience=0):
    for _ in range(1 + 10 * patience):
        listed = subprocess.run(["ps", "-Aww", "-o", "args"], capture_output=True, text=True)
        if str(run) not in listed.stdout:
            return False
        time.sleep(0.1)
    return True


def test_a_template_gives_a_tac_by_keyboard_in_two_steps(page, tmp_path):
    with page.expect_download() as download:
        page.get_by_role("link", name="tac.xlsx").press("Enter")
    download.value.save_as(template := tmp_path / "bream.xlsx")
    page.reload()
    tab_to(page, "#files")
    with page.expect_file_chooser() as chooser:
        page.keyboard.press("Space")
    chooser.value.set_files(template)
    page.locator("#calculate").wait_for()
    tab_to(page, "#calculate")
    page.keyboard.press("Enter")
    tac = baranov.tac(template, survey_draws=0).values["tac"][0]
    assert float(shown_tac(page).split()[0]) == pytest.approx(tac, abs=0.05)


def test_a_dropped_bad_file_is_explained_and_its_name_stays_text(page):
    drop = """([name, text]) => {
        const dataTransfer = new DataTransfer();
        dataTransfer.items.add(new File([text], name));
        dispatchEvent(new DragEvent("drop", { dataTransfer }));
    }"""
    page.evaluate(drop, [f"{HOSTILE}.csv", f"year,catch,cpue\n2001,1,2\n2002,{HOSTILE},3\n"])
    expect(page.get_by_role("alert")).to_contain_text(".csv, line 3")
    expect(page.get_by_role("alert")).to_contain_text("<img src=x")
    assert page.locator("#calculate").count() == 0


def word_text(page, t):
    with page.expect_download() as download:
        page.get_by_role("link", name=t("Report for Word")).first.click()
    return "\n".join(
        paragraph.text for paragraph in docx.Document(download.value.path()).paragraphs
    )


@pytest.mark.parametrize(
    ("language", "method", "key", "text"),
    [
        ("ru", "production", ("advice", "points", "fmsy"), "0,25"),
        ("en", "empirical", ("empirical", "itrigger"), "2.5"),
    ],
)
def test_two_years_of_one_stock_with_a_restart_between(
    language, method, key, text, page, server, tmp_path
):
    t, other = Translator(language), {"en": "Русский", "ru": "English"}
    table = pd.read_csv(baranov.example("production", tmp_path / "all")).iloc[:, :3]
    table = table.set_axis(["Год", "Графа 2", "Индекс съёмки"], axis=1)
    for year, rows in ((2023, table[:-1]), (2024, table)):
        (tmp_path / f"{method} {year}.xlsx").write_bytes(workbook_bytes({"Данные": rows}))
    quick = f"{QUICK}backtest = 0\n[production]\nmodels = ['schaefer']\nshortened = 0\ndraws = 100"
    (settings := tmp_path / "settings (1).toml").write_text(quick)
    page.goto(f"{server.address}&lang={language}")
    page.set_input_files("#files", [tmp_path / f"{method} 2023.xlsx", settings])
    page.get_by_label(f"{t('Used as')}: Графа 2").select_option("catch")
    page.get_by_role("button", name=t("Apply the corrections")).click()
    page.locator(f"[name=method][value={method}]").check()
    box(page, *key).fill("x")
    page.locator("#calculate").click()
    expect(page.locator("[aria-invalid]")).to_be_focused()
    box(page, *key).fill(text)
    page.get_by_role("link", name=other[language]).click()
    expect(box(page, *key)).to_have_value(text.replace(",", "."))
    page.get_by_role("link", name=other["en" if language == "ru" else "ru"]).click()
    page.locator("#calculate").dblclick()
    first_tac, first = shown_tac(page), folder_of(server, page)
    page.get_by_label(t("Name of this run")).fill("Основной")
    page.get_by_role("button", name=t("Mark as the advice")).click()
    expect(page.get_by_role("heading", level=1)).to_contain_text("Основной")
    page.locator("header").get_by_role("link", name=method).click()
    expect(page.locator("#runs a")).to_have_count(1)
    page.get_by_label(t("Name of the stock")).fill(f"Судак {language}")
    page.locator("summary", has_text=t("The recommended TAC")).click()
    page.locator("[name=TAC]").fill("Совет {year}: {tac}.")
    last_year = baranov.load(next(first.glob(f"{method}-*"))).advice
    assert f"Совет {last_year.year}: {first_tac}." in word_text(page, t)

    page.locator("#advice a").first.click()
    if method == "production":
        page.locator("#trial input").fill("0,25")
        expect(page.locator("#tried")).to_contain_text("F = 0,25")
    server.stop()
    if method == "production":
        page.locator("#trial input").fill("2")
        expect(page.locator("#tried")).to_have_text(re.compile("^Программа остановлена"))
        expect(page.get_by_role("alert")).to_be_visible()
    server.start()
    page.goto(f"{server.address}&lang={language}")
    if language == "ru":
        page.get_by_role("link", name=f"Судак {language}").click()
    page.set_input_files("#files", tmp_path / f"{method} 2024.xlsx")
    if language == "en":
        page.get_by_role("button", name=f"Update last year's run: Судак {language}").click()
    expect(box(page, *key)).to_have_value(text.replace(",", "."))
    page.locator("#calculate").click()
    tac = shown_tac(page)
    result = baranov.load(next(folder_of(server, page).glob(f"{method}-*")))
    assert result.advice.year == last_year.year + 1 and whole(tac) == round(result.advice.tac)
    assert result.data.catch.tolist() == table["Графа 2"].tolist()
    assert getattr(result.reference_points, key[-1]) == float(text.replace(",", "."))
    assert result.tables["advice_change"]["tac"].iloc[0] == pytest.approx(last_year.tac)
    document = word_text(page, t)
    assert f"Совет {result.advice.year}: {tac}." in document and f"Судак {language}" in document
    assert t("Change in advice") in document and t("History of the advice") in document
    page.get_by_role("button", name=t("Mark as the advice")).click()
    page.locator("header").get_by_role("link", name="Судак").click()
    expect(page.locator("#advice b")).to_have_text([tac, first_tac])
