"""The chapters of a report, numbered, and with their figures drawn."""

import base64
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import count, islice
from typing import Any

from PIL import Image

from icefe.chapters import Chapter, Cutaway, Part, Picture, Sentences, Sketch
from icefe.cores import map_on_cores
from icefe.findings import Findings, Plot, Scene, Table
from icefe.present.picture import picture
from icefe.present.png import png_bytes
from icefe.present.report.cutaway import cutaway_picture
from icefe.present.report.svg_plot import plot_svg
from icefe.present.report.svg_sketch import sketch_svg
from icefe.present.report.tables import table_excerpt

_SHORT = 25  # rows; a longer table stays in its file
_SCENE_SIZE = (1040, 600)  # pixels


@dataclass(frozen=True)
class Block:
    """One part of a chapter, as the page's template takes it."""

    kind: str  # "text", "list", "table", "chart", "viewer", "image" or "svg"
    content: Any  # a chart's is its name, and an image's its PNG in base 64
    label: str = ""  # such as "Figure 3"
    caption: str = ""
    is_small: bool = False  # whether two stand side by side


@dataclass(frozen=True)
class Section:
    """A chapter with its number."""

    number: str
    title: str
    is_sheet: bool
    blocks: list[Block]


def numbered_sections(findings: Findings) -> list[Section]:
    """The analysis's own chapters, or else the usual ones, with their figures and tables."""
    chapters = findings.chapters or usual_chapters(findings)
    parts = [part for chapter in chapters for part in chapter.parts]
    drawn = iter(map_on_cores(partial(_block, findings), parts))
    counts = {"Figure": count(1), "Table": count(1)}

    def numbered(block: Block) -> Block:
        label = block.label and f"{block.label} {next(counts[block.label])}"
        return replace(block, label=label)

    sections = []
    number = sheet = 0
    for chapter in chapters:
        sheet = sheet + 1 if chapter.is_sheet else 0
        number += not chapter.is_sheet
        blocks = [numbered(block) for block in islice(drawn, len(chapter.parts)) if block]
        name = f"{number}.{sheet}" if sheet else str(number)
        sections.append(Section(name, chapter.title, chapter.is_sheet, blocks))
    return sections


def _block(findings: Findings, part: Part) -> Block | None:
    """None for a part that has nothing to show, as if its plot was taken from the findings."""
    fields = findings.fields
    match part:
        case str():
            return Block("text", part)
        case Sentences() if part.items:
            return Block("list", part.items, caption=part.title)
        case Table() if part.columns:
            return Block("table", part, "Table", part.title)
        case Picture(name) if name in findings.scenes and fields is not None:
            scene = findings.scenes[name]
            kind = "viewer" if name == next(iter(findings.scenes)) else "image"
            return _figure(kind, _base64(picture(fields, scene, None, _SCENE_SIZE)), scene)
        case Picture(name) if name in findings.plots:
            return _figure("chart", name, findings.plots[name])
        case Scene() if fields is not None:
            return _figure("image", _base64(picture(fields, part, None, _SCENE_SIZE)), part)
        case Cutaway() if fields is not None:
            image = _base64(cutaway_picture(fields, part))
            return _figure("image", image, part.scene, is_small=True)
        case Plot():
            return _figure("svg", plot_svg(part), part, is_small=not part.is_map)
        case Sketch():
            return _figure("svg", sketch_svg(part), part, is_small=True)
    return None


def _figure(
    kind: str, content: str, source: Plot | Scene | Sketch, *, is_small: bool = False
) -> Block:
    return Block(kind, content, "Figure", source.title, is_small)


def usual_chapters(findings: Findings) -> list[Chapter]:
    """The summary with the leading table, the other results, and the hand check."""
    short = [
        table
        for table in findings.tables.values()
        if 0 < len(table) <= _SHORT
        and len(table_excerpt(table).parts) == 1
        and table.title not in [highlight.title for highlight in findings.highlights]
    ]
    pictures = map(Picture, [*list(findings.scenes)[:1], *findings.plots])
    later: dict[str, Sequence[Part]] = {
        "Results": (*findings.highlights[1:], *pictures, *short),
        "Hand check": findings.steps,
    }
    chapters = [Chapter(title, tuple(parts)) for title, parts in later.items() if parts]
    return [Chapter("Summary", findings.highlights[:1]), *chapters]


def _base64(image: Image.Image) -> str:
    return base64.b64encode(png_bytes(image)).decode()
