"""Load panels: the stretches of the waterline that ice strikes independently."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from icefe.arrays import Array, Sparse, norm
from icefe.errors import InputError, warn
from icefe.fe.cover import Cover, cover
from icefe.hull.framing import LevelStiffeners
from icefe.hull.plating import require_solid_plates
from icefe.hull.structure import Structure
from icefe.hull.waterline import Waterline

SLIDING_POSITIONS = 8  # in one panel width
_MOST_PANELS = 20_000
_WIDEST_SPACING = 1.2  # m
_NARROWEST = 0.75  # of the frame spacing
_LEAST_ON_SHELL = 0.8  # of a strip, below which its force is too concentrated


@dataclass(frozen=True)
class PanelLayout:
    """The size and the positions of load panels. Lengths are in m."""

    height: float = 0.0  # along the shell; zero is a line load
    width: float | None = None  # by default, from midway between frames to midway
    sliding: bool = False  # whether panels overlap, to average over their positions
    shifting: bool = False  # whether the band is also tried higher and lower, near a stiffener
    both_sides: bool = False  # whether a model of both sides takes panels on each


@dataclass(frozen=True)
class Band:
    """The ice at one height, as strips along the waterline that each carry a unit force."""

    waterline: Waterline
    draught_change: float  # over the draught that the model was placed for, m
    height: float  # m
    strips: Array  # (strips, 2): distances along the waterline, m
    measures: Array  # the area, or the length of a line, over which each force is spread

    def loads(self, structure: Structure) -> Sparse:
        """The nodal loads (strips, 6 nodes) on the structure, or on any part of it."""
        covered = self.cover(structure)
        require_solid_plates(structure.model, covered.loaded_shells, "under the ice")
        loads = covered.loads(structure.model, structure.inward_normals[covered.elements])
        return (sparse.diags_array(1 / self.measures) @ loads).tocsr()

    def cover(self, structure: Structure) -> Cover:
        """The parts of the outer shells that each strip covers."""
        outer, _, along, above = _outer_shell(structure, self.waterline, self.draught_change)
        return cover(structure.model, outer, along, above, self.strips, self.height)

    def shift(self, structure: Structure, rise: float) -> "Band | None":
        """The band when the water is higher by `rise` m, unless that takes it off the model."""
        band = replace(self, draught_change=self.draught_change + rise)
        measures = band.cover(structure).measures
        if np.median(measures / self.measures) < 0.99:
            return None
        return replace(band, measures=np.maximum(measures, _LEAST_ON_SHELL * self.measures))


@dataclass(frozen=True)
class BandLoads:
    """The load panels along one waterline, made of strips that overlapping panels share."""

    limits: Array  # (panels, 2): x aft of the forward perpendicular
    share: Array  # the part of the impacts that each takes: 1, unless they slide
    band: Band
    panel_strips: Sparse  # (panels, strips): each strip's part of a panel's force
    outline: Array  # (segments, 2, 3): lines around the panels, m
    too_narrow_for: float = 0.0  # the frame spacing, if the panels are too narrow for it, m


def lay_load_panels(
    structure: Structure,
    waterline: Waterline,
    draught_change: float,
    layout: PanelLayout,
    aftmost: float = np.inf,
) -> BandLoads:
    """The load panels of one waterline, each with a unit force.

    Parameters
    ----------
    structure : Structure
        The model, with one side's outer shell.
    waterline : Waterline
        The ship's, in this loading condition.
    draught_change : float
        The draught minus the design draught, in m.
    layout : PanelLayout
        The panels' size and positions.
    aftmost : float
        Panels wholly aft of this x, in m, are left out, unless all are.

    Returns
    -------
    BandLoads
        The panels, from forward to aft.
    """
    outer, corners, along, above = _outer_shell(structure, waterline, draught_change)
    arcs, _ = level_crossings(corners, along, above)
    first = max(arcs.min(initial=np.inf), 0)
    last = min(arcs.max(initial=0), waterline.arcs[-1])
    if last - first < 1e-6:
        raise InputError("the structure is off the waterline: the water does not cross its shell")

    if not layout.shifting:
        _check_clear_of_stiffeners(structure, outer, above, last - first)
    frames = structure.placement.frames(waterline)
    stiffeners = LevelStiffeners.of(structure, waterline, draught_change)
    centres = stiffeners.panel_centres(frames, first, last)
    grid = _grid(centres if layout.width is None else frames, first, last, layout)
    steps = SLIDING_POSITIONS if layout.sliding else 1
    cuts = np.interp(np.arange(steps * (len(grid) - 1) + 1) / steps, np.arange(len(grid)), grid)
    cuts = np.select([cuts < first + 1e-6, cuts > last - 1e-6], [first, last], cuts)
    panels = np.column_stack([cuts[:-steps], cuts[steps:]])
    panels = panels[panels[:, 1] > panels[:, 0]]
    loaded = np.flatnonzero(waterline.x_at(panels[:, 0]) < aftmost - 1e-9)
    panels = panels[: loaded.max() + 1] if len(loaded) else panels
    last = panels.max()
    cuts = np.unique(cuts[cuts <= last])
    strips = np.column_stack([cuts[:-1], cuts[1:]])

    covered = cover(structure.model, outer, along, above, strips, layout.height)
    measures = covered.measures
    _check_on_shell(measures / np.diff(cuts) / (layout.height or 1), waterline.x_at(cuts), layout)
    require_solid_plates(structure.model, covered.loaded_shells, "under the ice")
    band = Band(waterline, draught_change, layout.height, strips, measures)
    within = sparse.csr_array((cuts[:-1] >= panels[:, :1]) & (cuts[1:] <= panels[:, 1:])) * measures
    limits = np.unique(np.clip(grid, first, last))
    spacing = _ordinary_spacing(centres, first, last)
    is_narrow = layout.width is not None and layout.width < _NARROWEST * spacing * (1 - 1e-9)
    return BandLoads(
        waterline.x_at(panels),
        np.full(len(panels), 1 / steps),
        band,
        (sparse.diags_array(1 / within.sum(axis=1)) @ within).tocsr(),
        outline(corners, along, above, limits, layout.height),
        spacing if is_narrow else 0.0,
    )


def _ordinary_spacing(centres: Array, first: float, last: float) -> float:
    """The widest spacing of ordinary frames along a stretch, in m, or zero if none is known.

    Web frames do not count, nor does a single wide bay among narrower ones.
    """
    bays = np.diff(centres)[(centres[1:] > first) & (centres[:-1] < last)]
    if len(bays) > 1:
        bays = np.minimum(bays[:-1], bays[1:])
    return float(bays[bays <= _WIDEST_SPACING * (1 + 1e-9)].max(initial=0))


def _outer_shell(
    structure: Structure, waterline: Waterline, draught_change: float
) -> tuple[Array, Array, Array, Array]:
    """The outer shells, their corners, and those corners' distances along and above the water."""
    model = structure.model
    outer = np.flatnonzero(structure.inward)
    corners = model.points[model.shells.nodes[outer]]
    along = structure.placement.along(corners, waterline)
    above = structure.placement.above(
        corners, model.facets.normals[outer], waterline, draught_change
    )
    return outer, corners, along, above


def level_crossings(corners: Array, along: Array, above: Array) -> tuple[Array, Array]:
    """The rising arcs and the points, in m, at which `above` is zero on the sides of shells."""
    above = np.where(np.abs(above) < 1e-9, 0, above)
    following = np.roll(above, -1, axis=1)
    shell, side = np.nonzero((above * following <= 0) & (above != following))
    fraction = (above[shell, side] / (above - following)[shell, side])[:, None]
    values = np.dstack([along, corners])
    crossings = (1 - fraction) * values[shell, side] + fraction * values[shell, (side + 1) % 4]
    order = np.unique(crossings[:, 0].round(9), return_index=True)[1]
    return crossings[order, 0], crossings[order, 1:]


def _check_clear_of_stiffeners(
    structure: Structure, outer: Array, above: Array, length: float
) -> None:
    model = structure.model
    near = np.abs(above) < model.shells.thickness[outer, None]
    edges = np.unique(model.edges.of_side[outer][near & np.roll(near, -1, axis=1)])
    ends = structure.plate_edges.ends_of(model, edges)
    if norm(ends[:, 1] - ends[:, 0]).sum() > length / 2:
        warn(
            "The load runs along a stiffener, which spares the plate. Move the waterline between "
            "stiffeners too, as the map of all welds does by itself."
        )


def _grid(frames: Array, first: float, last: float, layout: PanelLayout) -> Array:
    """The limits of fixed panels, reaching a whole panel beyond each end."""
    if layout.width is None:
        if len(frames) < 2:
            raise InputError(
                "load.panel_width is missing: the model does not say where its frames are. Give "
                'the frame spacing, such as "800 mm"'
            )
        if (spacing := np.median(np.diff(frames))) > _WIDEST_SPACING:
            warn(
                f"The frames that cross the waterline are {spacing:.3g} m apart, and so are the "
                "load panels. If these are web frames, give the frame spacing as load.panel_width."
            )
        limits = (frames[:-1] + frames[1:]) / 2
        before, after = np.diff(frames)[[0, -1]]
    else:
        middle = (first + last) / 2
        centre = frames[np.abs(frames - middle).argmin()] if len(frames) else middle
        limits = np.array([centre - layout.width / 2])
        before = after = layout.width
        phase = (frames[(frames > first) & (frames < last)] - centre) / layout.width
        if not layout.sliding and np.abs(phase - phase.round()).max(initial=0) > 0.05:
            warn(
                "Load panels of this width cannot be centred on every frame, so the damage "
                'depends on where they fall. placement = "sliding" averages over all positions.'
            )
    ahead = (limits[0] - first) / before + 2
    astern = (last - limits[-1]) / after + 2
    if ahead + astern > _MOST_PANELS / (SLIDING_POSITIONS if layout.sliding else 1):
        raise InputError(
            "load.panel_width gives too many load panels; it is usually a frame spacing"
        )
    return np.concatenate(
        [
            limits[0] - before * np.arange(1, ahead)[::-1],
            limits,
            limits[-1] + after * np.arange(1, astern),
        ]
    )


def _check_on_shell(fractions: Array, cuts: Array, layout: PanelLayout) -> None:
    worst = int(fractions.argmin())
    where = f"between x = {cuts[worst]:.2f} and {cuts[worst + 1]:.2f} m"
    if np.median(fractions) < 0.99 and layout.height:
        raise InputError(
            f"the load band, {layout.height:g} m high, reaches off the shell: only "
            f"{np.median(fractions):.0%} of it is on. Lower load.height, or model more of the hull"
        )
    if fractions[worst] <= 0:
        raise InputError(f"the outer shell has a gap at the waterline {where}")
    if fractions[worst] < _LEAST_ON_SHELL:
        warn(f"Only {fractions[worst]:.0%} of the load {where} lies on the shell; it takes it all.")


def outline(corners: Array, along: Array, above: Array, limits: Array, height: float) -> Array:
    """Segments (n, 2, 3) in m on the band's edges, or its line, and across it at each limit."""

    def line_at(level: float, distances: Array) -> Array:
        level = float(np.clip(level, above.min(), above.max()))
        arcs, points = level_crossings(corners, along, above - level)
        if not len(arcs):  # on a flared shell, the level may pass between two rows' own distances
            arcs, points = level_crossings(
                corners, along, above - above.flat[np.abs(above - level).argmin()]
            )
        return np.column_stack([np.interp(distances, arcs, column) for column in points.T])

    run = np.interp(np.arange(4 * len(limits) - 3) / 4, np.arange(len(limits)), limits)
    edges = [line_at(level, run) for level in sorted({-height / 2, height / 2})]
    strokes = [line_at(side * max(height, 0.1) / 2, limits) for side in (-1, 1)]
    pieces = [np.stack([edge[:-1], edge[1:]], axis=1) for edge in edges]
    return np.concatenate([np.stack(strokes, axis=1), *pieces])
