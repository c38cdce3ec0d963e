"""The report's page, whose policy lets it fetch nothing."""

import base64
import datetime
import hashlib
import operator
import re
from collections.abc import Callable, Mapping
from functools import partial
from importlib import resources

from icefe.findings import Findings
from icefe.present.report.inputs import input_rows
from icefe.present.report.layout import numbered_sections
from icefe.present.report.model_view import model_view
from icefe.present.report.templates import fill_template
from icefe.present.text import one_line, title_block

_AS_THEY_ARE = (
    "analysis", "version", "headline", "warnings", "assumptions", "sources", "input_files",
    "libraries",
)  # fmt: skip
_LONGEST_FOOTER = 200  # characters, which fill two lines


def report_html(
    findings: Findings,
    charts: Callable[[], Mapping[str, bytes]],
    table_files: Mapping[str, str],
    call: Callable[[Callable[[], str]], str] = operator.call,
) -> str:
    """The whole report, as one page.

    `charts` gives the plots as PNG. It is called last, since another process may be drawing them.
    `table_files` are the files that hold the whole tables. `call` runs the filling of the template,
    which it may hand to that process.
    """
    script = resources.files(__package__).joinpath("viewer.js").read_text("utf-8")
    sections = numbered_sections(findings)
    kinds = [block.kind for section in sections for block in section.blocks]
    title = findings.title or f"{findings.analysis.capitalize()} analysis"
    tables = findings.tables.items()
    values = {
        "findings": {name: getattr(findings, name) for name in _AS_THEY_ARE},
        "verdict": findings.verdict or "",
        "title": title,
        "title_block": title_block(findings.project),
        "footer": _css_string(_footer(findings.project, title)),
        "sections": sections,
        "has_own_chapters": bool(findings.chapters),
        "tables_before": kinds.count("table"),
        "inputs": input_rows(findings),
        "view": model_view(findings) if "viewer" in kinds else None,
        "tables": [(table_files[name], table.title, len(table)) for name, table in tables],
        "script": script,
        "script_hash": _base64(hashlib.sha256(script.encode()).digest()),
        "today": datetime.date.today().isoformat(),
        "charts": {name: _base64(png) for name, png in charts().items()},
    }
    return call(partial(fill_template, "report.html", values))


def notebook_html(findings: Findings) -> str:
    """The short view of findings that a notebook shows, as HTML."""
    return fill_template("notebook.html", {"findings": findings, "verdict": findings.verdict or ""})


def _footer(project: Mapping[str, str], title: str) -> str:
    """What every printed page says beside its number."""
    revision = project.get("revision") and f"revision {project['revision']}"
    parts = [project.get("number"), revision, project.get("ship") or title]
    words = one_line(" · ".join(filter(None, parts)))
    return words if len(words) <= _LONGEST_FOOTER else words[:_LONGEST_FOOTER] + "…"


def _css_string(text: str) -> str:
    """All but letters, digits and spaces as escapes, so that no text can end the string."""
    return re.sub(r"[^A-Za-z0-9 ]", lambda found: f"\\{ord(found[0]):06x} ", text)


def _base64(data: bytes) -> str:
    return base64.b64encode(data).decode()
