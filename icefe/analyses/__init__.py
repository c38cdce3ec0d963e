"""The analyses by name.

Each is a package. `case.py` has its keys, `run.py` turns a case into a typed result in SI units,
and `report.py` turns that into findings. The package names its `CASE` class, and has `check`,
which validates without solving. One with a shell model also has `export`.

If only the report's chapters need some of the work, `run_briefly` in `run.py` leaves that out.
"""

import importlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from icefe.cache import Cache
from icefe.case.section import Case
from icefe.errors import InputError, suggestion
from icefe.findings import Findings
from icefe.formats.deck import Deck

NAMES = ("fatigue", "static", "record", "floes", "resistance", "trial", "wedge", "vibration")


@dataclass(frozen=True)
class Analysis:
    """The parts of one analysis."""

    case: type[Case]
    run: Callable[[Any, Cache], Any]
    run_briefly: Callable[[Any, Cache], Any]
    report: Callable[[Any, Any], Findings]
    check: Callable[[Any, Cache], Findings]
    export: Callable[[Any, Cache], Deck] | None


def analysis_of(document: Mapping[str, Any]) -> Analysis:
    """The analysis that a case names."""
    if "analysis" not in document:
        raise InputError(
            f"analysis is missing; it goes above the first table. {suggestion('', NAMES)}"
        )
    name = str(document["analysis"]).strip().lower()
    if name not in NAMES:
        raise InputError(f"analysis: '{name}' is not known. {suggestion(name, NAMES)}")
    module = importlib.import_module(f"{__name__}.{name}")
    export = getattr(module, "export", None)
    runs = importlib.import_module(f"{module.__name__}.run")
    run_briefly = getattr(runs, "run_briefly", runs.run)
    report = importlib.import_module(f"{module.__name__}.report").report
    return Analysis(module.CASE, runs.run, run_briefly, report, module.check, export)
