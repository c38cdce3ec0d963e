"""The chapters of a fatigue report, in the order in which a surveyor checks them."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from icefe.analyses.fatigue.case import FatigueCase
from icefe.analyses.fatigue.report.assumptions import describe_loads
from icefe.analyses.fatigue.report.line_loads import line_load_table
from icefe.analyses.fatigue.report.model import bare_fields, model_chapter
from icefe.analyses.fatigue.report.sheets import hot_spot_sheet
from icefe.analyses.fatigue.report.summary import summary_chapter
from icefe.analyses.fatigue.result import FatigueRun
from icefe.assessment.ranges import WeibullRanges
from icefe.chapters import Chapter, Part, Picture, Sentences
from icefe.constants import YEAR
from icefe.findings import Findings, Table
from icefe.units import span_of

_MOST_LEGS = 24  # a longer route stays in its file
_LEG_COLUMNS = (
    "ice thickness (m)",
    "distance (km)",
    "speed (kn)",
    "concentration",
    "resistance (kN)",
    "line load scale (kN/m)",
    "Weibull shape",
    "impacts",
)
_OF_LOADS = ("track_map", "line_loads")  # plots


def with_chapters(
    case: FatigueCase,
    result: FatigueRun,
    found: Findings,
    of_hot_spots: Sequence[Table],
    additions: Sequence[Findings],
) -> Findings:
    """The findings with their chapters.

    `of_hot_spots` are the short tables of the damage, and `additions` answer further questions.
    """
    if result.governing is None:  # a variant of a sweep, or rescored in the app
        return found
    answers: list[Part] = []
    for each in additions:
        answers += [*filter(None, [each.headline]), *each.highlights, *map(Picture, each.plots)]
    elsewhere = {
        *_OF_LOADS,
        "influence_lines",
        *(name for each in additions for name in each.plots),
    }
    first, *others = (
        table for table in of_hot_spots if table is not found.tables.get("conditions")
    )
    plots = [Picture(name) for name in found.plots if name not in elsewhere]
    damage: tuple[Part, ...] = (first, *map(Picture, list(found.scenes)[:1]), *others, *plots)
    chapters = [
        summary_chapter(case, result, found.tables["hot_spots"]),
        model_chapter(case, result),
        _loads_chapter(case, result, found),
        Chapter("The hot spots", damage),
        *(hot_spot_sheet(case, result, each) for each in result.governing),
        Chapter("Hand check of the worst leg", found.steps),
        Chapter("Further questions", tuple(answers)),
    ]
    return replace(
        found,
        fields=found.fields or (bare_fields(result.shells.structure) if result.shells else None),
        chapters=tuple(chapter for chapter in chapters if chapter.parts),
    )


def _loads_chapter(case: FatigueCase, result: FatigueRun, found: Findings) -> Chapter:
    ranges = result.ranges
    legs = ranges.legs
    ice = f", which is {span_of(legs.thickness[legs.in_ice])} m thick" if legs.in_ice.any() else ""
    parts: list[Part] = [
        f"In {legs.duration / YEAR:.4g} years the ship sails {legs.distance.sum() / 1000:,.0f} km, "
        f"on {len(legs.distance):,} leg{'s' * (len(legs.distance) != 1)}. Of that, "
        f"{legs.distance[legs.in_ice].sum() / 1000:,.0f} km are in ice{ice}. The file legs.csv has "
        "every leg with its loads and its damage."
    ]
    table = found.tables["legs"]
    if len(table) <= _MOST_LEGS:
        headers = dict.fromkeys(["leg", *list(legs.labels)[:2], *_LEG_COLUMNS])
        shown = [header for header in headers if header in table.columns]
        parts.append(table.select("The route", np.s_[:], *shown))
    if isinstance(ranges, WeibullRanges):
        parts.append(Sentences("How the ice loads it", tuple(describe_loads(case, result, ranges))))
    else:
        parts.append(
            "The loads are simulated floe by floe, in a few conditions that span the legs."
        )
        parts.append(found.tables["conditions"])
    if result.line_load is not None:
        parts.append(line_load_table(case, result.line_load))
    return Chapter(
        "The loads", (*parts, *(Picture(name) for name in _OF_LOADS if name in found.plots))
    )
