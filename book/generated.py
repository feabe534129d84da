"""The parts of the book's pages that are made from the studies and the chapters."""

import json
import re
from collections import defaultdict
from collections.abc import Iterable
from html import escape
from pathlib import Path

from nmrlib.studies import STUDIES, Table, stored

PAPERS = {
    "monajemi": "Monajemi et al.: coherence",
    "cloninger": "Cloninger et al.: relaxation maps",
    "mansson": "Månsson et al.: precision",
    "": "Beyond the papers",
}
_CITATION = re.compile(r"^- (.*?(?:\d{4}|preprint)\)\.(?: \[(?:doi|arXiv):\S+\))*)", re.MULTILINE)


def _table(table: Table) -> str:
    compared = any(row.published is not None for row in table.rows)

    def line(tag: str, texts: list[str]) -> str:
        shown = texts if compared else texts[::2]
        return "<tr>" + "".join(f"<{tag}>{escape(text)}</{tag}>" for text in shown) + "</tr>"

    head = line("th", [table.title, "Published", "Recomputed", "Verdict"])
    body = "".join(line("td", row.texts()) for row in table.rows)
    body = body.replace("<td>DIFFERS</td>", "<td><mark>differs</mark></td>")
    return (
        f'<table class="table"><thead>{head}</thead><tbody>{body}</tbody></table>'
        f"<p>{escape(table.note)}</p>"
    )


def _tally(tables: Iterable[Table]) -> str:
    verdicts = [row.agrees for table in tables for row in table.rows if row.agrees is not None]
    return f"{sum(verdicts)} of {len(verdicts)} agree" if verdicts else ""


def results() -> str:
    """Every stored study, folded away under its paper and its verdict."""
    reports = {name: study.report(stored(name)) for name, study in STUDIES.items()}
    page = []
    for prefix, heading in PAPERS.items():
        own = {name: reports.pop(name) for name in [*reports] if name.startswith(prefix)}
        page.append(f"### {heading}")
        if tally := _tally(table for tables in own.values() for table in tables):
            page.append(f"Of the values that can be compared, **{tally}**.")
        for name, tables in own.items():
            page.append(
                f"<details><summary>{escape(STUDIES[name].title)} <b>{_tally(tables)}</b></summary>"
                f"<p><code>nmrlib reproduce {name}</code></p>{''.join(map(_table, tables))}"
                "</details>"
            )
    return "\n\n".join(page) + "\n"


def references(chapters: Iterable[Path]) -> str:
    """The chapters' further reading as one list, by first author."""
    cited = defaultdict(list)
    for chapter in chapters:
        last = "".join(json.loads(chapter.read_text("utf-8"))["cells"][-1]["source"])
        for citation in _CITATION.findall(last.partition("## Further reading")[2]):
            cited[citation].append(f"[{int(chapter.name[:2])}]({chapter.name})")
    return "".join(
        f"- {citation} Chapter{'s' * (len(links) > 1)} {', '.join(links)}.\n"
        for citation, links in sorted(cited.items(), key=lambda e: re.sub(r"\b\w\.[ -]", "", e[0]))
    )
