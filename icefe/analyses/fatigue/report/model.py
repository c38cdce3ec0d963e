"""The chapter on the model: its place in the ship, its scantlings, supports and load panels."""

from itertools import starmap

import numpy as np

from icefe.analyses.fatigue.case import FatigueCase
from icefe.analyses.fatigue.result import FatigueRun
from icefe.arrays import Array, floats
from icefe.assessment.governing import LoadedShells
from icefe.assessment.influence.coefficients import design_waterline
from icefe.assessment.influence.frame import BeamFrame, load_level
from icefe.chapters import Chapter, Part, Sketch
from icefe.findings import Fields, Marker, Outline, Plot, Scene, Series
from icefe.hull.structure import Structure
from icefe.units import span_of

_MOST_THICKNESSES = 10  # that are named one by one


def model_chapter(case: FatigueCase, result: FatigueRun) -> Chapter:
    """Of a shell model, a frame or a table of influence coefficients."""
    first = result.ranges.influence.assumptions[:1]
    parts: list[Part] = [" ".join([*first, *_describe_extent(result)]), _plan(result)]
    if result.shells is not None:
        parts += [
            f"{_describe_scantlings(case)} {_describe_thickness(result.shells.structure)}",
            _model_scene(case, result, result.shells),
        ]
    elif result.frame is not None:
        parts += [_describe_scantlings(case), _frame_sketch(case, result, result.frame)]
    else:
        thickness = span_of(1000 * result.ranges.influence.readouts.thickness)
        parts.append(
            f"The influence coefficients are given in a table, for plates {thickness} mm thick. "
            "icefe has not seen the model behind them, so it cannot show its mesh or its supports, "
            "nor say whether its scantlings are gross or net."
        )
    return Chapter("The model", tuple(parts))


def bare_fields(structure: Structure) -> Fields:
    """The mesh with its thicknesses, for a result that has no stress field."""
    model = structure.model
    on_shells = {"thickness_mm": 1000 * model.shells.thickness, "element_id": model.shells.ids}
    return Fields(
        model.points, model.shells.nodes, model.beams.nodes, {"node_id": model.node_ids}, on_shells
    )


def _describe_extent(result: FatigueRun) -> list[str]:
    limits = result.ranges.influence.panels.limits
    panels = f"{len(limits):,} load panels lie" if len(limits) > 1 else "load panel lies"
    sentences = [
        f"Its {panels} from x = {limits.min():.2f} to {limits.max():.2f} m aft of the forward "
        "perpendicular."
    ]
    if result.shells is not None and (in_ship := result.in_ship) is not None:
        sentences.append(
            "Its outer shell reaches from x = {:.2f} to {:.2f} m, and from {:.2f} to {:.2f} m "
            "above the baseline.".format(*in_ship.ends, *in_ship.heights)
        )
    return sentences


def _describe_scantlings(case: FatigueCase) -> str:
    structure = case.structure
    if not structure.is_net:
        return "The scantlings are gross: icefe takes no corrosion allowance off those given."
    own = [keys.corrosion_allowance for keys in structure.group]
    given = [each for each in (structure.corrosion_allowance or 0, *own) if each is not None]
    return (
        f"The scantlings are net: a corrosion allowance of {span_of(1000 * floats(given))} mm is "
        "taken off those given."
    )


def _describe_thickness(structure: Structure) -> str:
    thickness = np.unique((1000 * structure.model.shells.thickness).round(2))
    if not len(thickness):
        return ""
    *thinner, last = (f"{each:g}" for each in thickness)
    listed = f"{', '.join(thinner)} and {last}" if thinner else last
    if len(thickness) > _MOST_THICKNESSES:
        listed = f"from {thinner[0]} to {last}"
    return f"As assessed, the plates, webs and flanges are {listed} mm thick."


def _plan(result: FatigueRun) -> Plot:
    """The waterline, with the stretch that is loaded and the worst hot spot."""
    panels = result.ranges.influence.panels
    line = design_waterline(panels.conditions)

    def on_waterline(x: list[float]) -> tuple[Array, Array]:
        return floats(x), np.interp(x, line.x, line.half_breadth)

    start, end = panels.limits.min(), panels.limits.max()
    loaded = [start, *line.x[(line.x > start) & (line.x < end)], end]
    series = [
        Series("waterline", line.x, line.half_breadth),
        Series("load panels", *on_waterline(loaded)),
    ]
    if result.in_ship is not None:
        worst = result.in_ship.positions[list(result.hot_spots).index(result.worst.name)]
        series.append(Series(f"'{result.worst.name}'", *on_waterline([worst.x]), "points"))
    return Plot(
        "The place in the ship, on one side's waterline seen from above",
        "x, aft of the forward perpendicular (m)",
        "half breadth (m)",
        tuple(series),
        is_map=True,
    )


def _model_scene(case: FatigueCase, result: FatigueRun, shells: LoadedShells) -> Scene:
    structure = shells.structure
    held = "the supports" if result.supports else "no supports"
    if structure.model.inertia_relief is not None:
        held += " (it floats, by inertia relief)"
    panels = Outline("load panels", np.concatenate(list(shells.outlines.values())))
    return Scene(
        f"{'Net' if case.structure.is_net else 'Gross'} plate thickness, with the load panels and "
        f"{held}. Lines that lie behind a plate are drawn thin",
        "thickness_mm",
        "thickness (mm)",
        "classes",
        outlines=(panels, *starmap(Outline, result.supports.items())),
        seen_from=structure.placement.seen_from,
        up=structure.placement.up,
    )


def _frame_sketch(case: FatigueCase, result: FatigueRun, frame: BeamFrame) -> Sketch:
    """The frame upright, with its supports and the ice in each loading condition."""
    size = frame.span / 14
    shape: list[list[float]] = (
        [[-1, 0], [1, 0], [1, 0.4], [-1, 0.4]]
        if frame.is_clamped
        else [[0, 0], [1, -0.6], [1, 0.6]]
    )
    ends = [size * floats(shape) * [1, -1], size * floats(shape) + [0, frame.span]]
    supports = np.concatenate([np.stack([end, np.roll(end, 1, axis=0)], axis=1) for end in ends])
    half = (case.load.height or 0) / 2
    conditions = result.ranges.influence.panels.conditions
    levels = [load_level(frame, each, case.load.height) for each in conditions]
    arrow = size * floats([[-3.0, 0.0], [-0.5, 0.2], [-0.5, -0.2]])[:, None] * [[1], [0]]
    ice = np.concatenate(
        [arrow + floats([0, at + edge]) for at in levels for edge in {-half, half}]
    )
    lines = {
        "frame": floats([[[0.0, 0.0], [0.0, frame.span]]]),
        "clamped" if frame.is_clamped else "simply supported": supports,
        "ice": ice,
    }
    heights = {"lower end": 0.0, "waterline": frame.waterline, "upper end": frame.span}
    return Sketch(
        "The frame as a beam, with heights above its lower end",
        np.zeros((0, 4, 3)),
        np.zeros(0, dtype=bool),
        tuple(Outline(label, np.insert(each, 2, 0, axis=2)) for label, each in lines.items()),
        tuple(Marker(f"{name}, {at:.2f} m", (0.0, at, 0.0)) for name, at in heights.items()),
        seen_from=(0.0, 0.0, 1.0),
        up=(0.0, 1.0, 0.0),
    )
