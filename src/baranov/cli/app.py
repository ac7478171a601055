"""The command that serves the local page."""

import sys
from pathlib import Path

from baranov.cli.console import say
from baranov.cli.parser import Call, Exit, Subcommand
from baranov.models.abilities import Command, Flag
from baranov.parallel.map import Workers

_DECLARED = Command(
    "The page is served to this computer alone, and only at the address that is printed.",
    ["app", "app --lang ru --folder my-work"],
    [
        Flag("folder", "DIR", "Where data and runs are kept; baranov-work by default.", Path),
        Flag("port", "N", "0, the default, takes any free port.", int),
        Flag("no_browser", "", "Only print the address.", bool),
        Flag("jobs", "N", "Cores for refits; all of them by default.", int),
    ],
)


def app() -> Subcommand:
    return Subcommand(_DECLARED, _run)


def _run(call: Call) -> int:
    from baranov.app import server

    options, t = call.options, call.t
    folder = options.get("folder", Path("baranov-work"))

    def announce(address: str, is_ours: bool) -> None:
        address += f"&lang={t.language}" if "--lang" in call.typed else ""
        say(address)
        say(t("Data and runs are kept in {folder}.", folder=folder.resolve()))
        if is_ours:
            say(t("Keep this window open while you work. Ctrl-C stops the page."))
        else:
            say(t("The page is already running for this folder, at that address."))
        sys.stdout.flush()
        if not options.get("no_browser"):
            server.open_browser(address, wait=not is_ours)

    server.serve(folder, options.get("port", 0), Workers(options.get("jobs")).jobs, announce)
    return Exit.DONE
