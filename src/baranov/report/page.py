"""The report as HTML."""

import re
from base64 import b64encode
from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from functools import cache
from itertools import groupby

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup, escape

from baranov.language import SPACE, Translator
from baranov.report.blocks import Block, Chart, Part, Section, Table
from baranov.report.columns import columns_of, type_size
from baranov.report.contents import Contents


def html_of(
    contents: Contents,
    images: Mapping[str, bytes],
    t: Translator,
    parts: Collection[Part] | None = None,
) -> str:
    """A whole page; or, if ``parts`` are named, a fragment with only those."""
    chapters = _chapters(contents, images, parts or tuple(Part))
    blocks = [b for sections in chapters.values() for section in sections for b in section.blocks]
    charts = [block for block in blocks if isinstance(block, Chart)]
    tables = [block for block in blocks if isinstance(block, Table) and not block.folded]
    template = _templates().get_template("report.html" if parts else "page.html")
    banner = t("The fit did not converge. Do not use these results for advice.")
    checks = contents.checklist
    failed = sum(not check.passed for check in checks)
    count = t("Checks that need attention: {failed} of {all}", failed=failed, all=len(checks))
    return template.render(
        t=t,
        title=contents.title,
        subtitle=contents.subtitle,
        banner="" if contents.converged else banner,
        navigation=not parts,
        chapters=chapters,
        checks=checks,
        open_checks=count if failed else "",
        numbers={b: number for kind in (charts, tables) for number, b in enumerate(kind, 1)},
        images={name: b64encode(png).decode() for name, png in images.items()},
        columns_of=columns_of,
        type_size=type_size,
        runs=_runs,
    )


def load_templates() -> None:
    """Compile them now, while there is a helper at work, and not when all else is done."""
    for name in ("page.html", "report.html", "blocks.html"):
        _templates().get_template(name)


@cache
def _templates() -> Environment:
    templates = Environment(
        loader=PackageLoader("baranov.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters["tied"] = _tied
    return templates


def _tied(text: str) -> Markup:
    """So that no line breaks inside '2020 г.', 'F = 0.4', 'ρ Мона' or '95%-й'."""
    text = re.sub(r"(?<=\d) (?=гг?\.|[tт]\b)|(?<=\w) (?== \d)|(?<= =) (?=\d)|(?<=ρ) ", SPACE, text)
    return Markup(re.sub(r"\d+%-\w+", r'<span class="tied">\g<0></span>', str(escape(text))))


def _chapters(
    contents: Contents, drawn: Collection[str], parts: Collection[Part]
) -> dict[Part, list[Section]]:
    """The parts that have something to show."""

    def stays(block: Block) -> bool:
        return not isinstance(block, Chart) or block.name in drawn

    chapters: dict[Part, list[Section]] = {part: [] for part in Part if part in parts}
    for section in contents.sections:
        blocks = list(filter(stays, section.blocks))
        if blocks and section.part in parts:
            chapters[section.part].append(replace(section, blocks=blocks))
    return {part: found for part, found in chapters.items() if found or part is Part.CHECKLIST}


def _runs(blocks: Iterable[Block]) -> list[tuple[str, list[Block]]]:
    return [(kind.__name__.lower(), list(run)) for kind, run in groupby(blocks, type)]
