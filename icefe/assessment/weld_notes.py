"""What a weld map rests on, and what it could not assess, in sentences."""

from collections.abc import Sequence

import numpy as np
from scipy.spatial import KDTree

from icefe.arrays import Array, norm
from icefe.assessment.damage import Unassessed
from icefe.assessment.influence.families import JOINT_FACTORS, ONE_SIDED, UNSEEN_BENDING
from icefe.assessment.influence.mesh_readouts import FREE_EDGE
from icefe.assessment.influence.submodels import cut_distance
from icefe.assessment.weld_ranking import RankedWelds
from icefe.errors import warn
from icefe.fe import supports
from icefe.hull.ice_zone import ZONE_REACH
from icefe.hull.plate_edges import BESIDE_SUPPORT
from icefe.hull.plating import describe_shell, is_solid_plate, near_other_shells
from icefe.hull.rebuild import Obstacle
from icefe.hull.stiffeners import FIT_TOLERANCE
from icefe.units import span_of

_AT_THE_STEM = 0.5  # m, from the load to a plane of symmetry
_NEAR_THE_STEM = 3.0  # m
_OBSTACLES = {
    Obstacle.OFF_THE_PLATING: "it does not run along the edges of shells near the ice",
    Obstacle.PROFILE: "it is no flat bar, T or angle, or its offset is off the plating's face",
    Obstacle.ON_A_SUPPORT: "it lies along a support",
    Obstacle.SECOND_BEAM: "another beam lies between the same nodes",
    Obstacle.BRACKET: "a bracket or another shell lies in the plane of its web",
    Obstacle.FLANGES_IN_ONE_PLANE: "it crosses a beam whose flange lies in one plane with its own",
    Obstacle.CROSSED_MESH: "the mesh of a plate that it crosses cannot be fitted to its section",
    Obstacle.PINNED: "it has a pin, which does not say how the joint is made",
}


def describe_map(ranked: RankedWelds, reading: Sequence[str]) -> list[str]:
    """What the map rests on. `reading` says how its load panels lie and its welds are read."""
    weld_map = ranked.weld_map
    screening = weld_map.screening
    refining = "No submodel was solved, so damage on a coarse mesh may be low."
    if count := len(weld_map.submodels):
        reaches = [round(cut_distance(screening, each[:, :3]), 1) for each in weld_map.submodels]
        refining = (
            f"{count} submodel{'s' * (count > 1)}, cut {span_of(reaches)} m from the hot spots, "
            "refined the worst. The stress of any other hot spot is raised as much as that of "
            "similar ones rose in their submodels."
        )
    screened = len(weld_map.readouts) + screening.dismissed.count
    edges = f"Free edges are read along the edge, on {ranked.model.criteria.free_edge.curve.name}."
    return [
        *screening.structure.describe(screening.unknowns),
        *_describe_beams(ranked),
        *_describe_butts(ranked),
        *_describe_other_shells(ranked),
        f"{2 * screened:,} read-outs screen every weld, free edge and beam. {refining}",
        *_describe_dismissed(ranked),
        *[edges] * bool((weld_map.readouts.kind == FREE_EDGE).any()),
        f"Hot spots within {BESIDE_SUPPORT} plate thicknesses of a support, or of a link or spring "
        "that passes force, are listed apart. They cannot fail the structure, but can keep it from "
        "passing.",
        *reading,
        *_describe_band(ranked),
        "No ice acts beyond the model's ends, so welds within a stiffener spacing of an end that "
        "the ice reaches carry less than they do in the ship.",
    ]


def _describe_dismissed(ranked: RankedWelds) -> list[str]:
    dismissed = ranked.weld_map.screening.dismissed
    return [
        f"Of those read-outs, the {2 * dismissed.count:,} least stressed were dismissed, and are "
        f"neither listed nor coloured. None has more than {dismissed.stress:.3g} MPa/MN under any "
        "load panel, even if refining raised it all it can. That stress under every panel would "
        f"do a damage of {bound.damage:.3g}."
        for bound in ranked.model.dismissed
    ]


def _describe_beams(ranked: RankedWelds) -> list[str]:
    zone = ranked.weld_map.screening.zone
    readouts = ranked.weld_map.readouts
    beams = readouts.element[readouts.on_beam]
    is_partial = ranked.weld_map.screening.dismissed.count > 0
    least, likely, most = JOINT_FACTORS
    sentences = [
        (
            zone.rebuilt,
            f"rebuilt as shell webs and flanges, within {ZONE_REACH:g} m of the ice. They are "
            "taken as welded all round to what they pass through or end on, with no cut-out or "
            "bracket that the model does not have",
        ),
        (
            zone.fitted,
            f"given without a shape, and rebuilt as the profile that fits their constants within "
            f"{FIT_TOLERANCE:.0%}",
        ),
        (zone.moved, "given without an offset, and rebuilt standing on the plating"),
        (
            np.unique(zone.structure.model.beams.ids if is_partial else beams),
            "not rebuilt, and assessed by nominal stress in their outer fibres (at ends and "
            f"crossings times {likely:g}, with {least:g} to prove a failure and {most:g} to prove "
            "a pass)",
        ),
    ]
    return [
        f"Beams {text}: {len(ids):,}, such as beam {ids[0]}." for ids, text in sentences if len(ids)
    ]


def _describe_butts(ranked: RankedWelds) -> list[str]:
    count = len(ranked.weld_map.screening.zone.butts)
    if not count:
        return []
    return [
        f"Changes of a beam's profile clear of any deck: {count:,}. Each is rebuilt as an abrupt "
        "step, and its hot spots are listed apart, with those beside supports."
    ]


def _describe_other_shells(ranked: RankedWelds) -> list[str]:
    shells = ranked.weld_map.screening.structure.model.shells
    ids = np.unique(shells.ids[~is_solid_plate(shells)])
    if not len(ids):
        return []
    return [
        f"Membranes, shear panels and shells with a bending ratio: {len(ids):,}, such as element "
        f"{ids[0]}. Their hot spots are listed apart, with those beside supports. The structure "
        f"passes only if it does so with {UNSEEN_BENDING[0]:g} times the stress on and near them, "
        f"or {UNSEEN_BENDING[1]:g} times where that comes from a submodel."
    ]


def _describe_band(ranked: RankedWelds) -> list[str]:
    loads = ranked.weld_map.screening.loads
    if len(loads.positions) == 1:
        return []
    return [
        f"A level stiffener lies near the waterline, so the band was tried at "
        f"{len(loads.positions)} heights from {loads.shifts.min():+.2f} to "
        f"{loads.shifts.max():+.2f} m. Each hot spot takes its worst: "
        f"{ranked.band_shift(ranked.rows[0]):+.2f} m for '{ranked.names[0]}'."
    ]


def check_worst_readout(ranked: RankedWelds) -> None:
    """Warn if the worst hot spot is not read as its rule asks, or a submodel failed."""
    weld_map = ranked.weld_map
    readouts = weld_map.readouts
    rule = weld_map.screening.settings.rule.name
    worst = ranked.rows[0]
    if not ranked.damage.likely[worst]:
        return
    if readouts.on_beam[worst]:
        # Where that leaves the verdict open, `unassessed` says so.
        surely = ranked.damage.least[~weld_map.beside_support].max()
        if not surely <= ranked.model.left_for_ice < ranked.damage.most[worst]:
            warn(f"The worst hot spot is assessed by nominal stress. {_why_nominal(ranked, worst)}")
    elif not weld_map.refined[worst] and worst not in weld_map.failures:
        warn(
            f"At the worst weld the elements are {readouts.coarseness[worst]:.1f} times as large "
            f"as {rule} asks for, so its damage may be too low. Raise welds.refine."
        )
    if readouts.on_triangles[worst]:
        warn(f"The worst weld is read on triangles; {rule} is meant for quadrilaterals.")
    if readouts.cut_short[worst]:
        warn(
            "At the worst weld the plate ends before the last read-out point; the stress is "
            "extrapolated."
        )
    failed = np.array([row for row in weld_map.failures if not weld_map.refined[row]], dtype=int)
    if len(failed):
        row = failed[ranked.damage.most[failed].argmax()]
        others = f", as do {len(failed) - 1} other read-outs" * (len(failed) > 1)
        warn(
            f"At {_where(ranked, row)} no submodel could be solved: {weld_map.failures[row]}. "
            f"It keeps its screened damage, which may be low{others}."
        )


def find_unassessed(ranked: RankedWelds) -> list[Unassessed]:
    """For each reason that keeps hot spots from being assessed, the one that could be worst."""
    weld_map = ranked.weld_map
    damage = ranked.damage
    beside = weld_map.beside_support
    on_beam = weld_map.readouts.on_beam
    failed = np.isin(np.arange(len(beside)), list(weld_map.failures))
    screened = ~weld_map.refined & ~on_beam & ~beside

    def worst_of(among: Array, cause: str, remedy: str) -> list[Unassessed]:
        if not among.any():
            return []
        row = int(np.where(among, damage.most, -1).argmax())
        rows = np.array([row])
        stress = weld_map.stress[rows] * weld_map.factors[2, row]
        reaches = "reaches" if weld_map.refined[row] else "could reach"
        return [
            Unassessed(
                damage=float(damage.most[row]),
                cause=cause,
                warning=f"{cause[0].upper()}{cause[1:]}: at {_where(ranked, row)} the damage "
                f"{reaches} {damage.most[row]:.3g}. {remedy}",
                ranges=ranked.model.ranges(stress, weld_map.readouts.take(rows)),
                detail=ranked.model.details(weld_map.readouts.take(rows))[0],
                place=_where(ranked, row).removesuffix(","),
            )
        ]

    fails = (damage.least[~beside] > ranked.model.left_for_ice).any()
    # Once a hot spot beside a support is known to be over, its like are not refined.
    apart = beside & ~weld_map.screening.on_other_shells(weld_map.readouts)
    known = apart & weld_map.refined & (damage.likely > ranked.model.left_for_ice)
    apart = known if known.any() else apart
    at_butt = weld_map.screening.at_butt(weld_map.readouts)
    return [
        *worst_of(
            apart & at_butt,
            "a change of a beam's profile is not assessed",
            "That is for an abrupt step, since the model does not say how one profile goes over "
            "into the other. Model the transition in shells.",
        ),
        *ranked.model.dismissed,
        *_near_the_stem(ranked),
        *_near_other_shells(ranked),
        *worst_of(
            apart & ~at_butt,
            "a hot spot beside a support, link or spring is not assessed",
            "Extend the model, so that the support lies a bay or more beyond the loaded plating "
            "or behind a bulkhead. Where the ice reaches a clamped edge, pin it instead. If the "
            "support stands for a real joint, model that joint.",
        ),
        *worst_of(
            on_beam & ~beside & (damage.most > damage.least) & ~fails,
            "a beam's end or crossing is assessed only nominally",
            _why_nominal(ranked, int(np.where(on_beam & ~beside, damage.most, -1).argmax())),
        ),
        *worst_of(
            screened & ~failed,
            "a hot spot is only screened",
            "Raise welds.refine, or mesh it more finely.",
        ),
        *worst_of(
            screened & failed,
            "a hot spot has no submodel",
            "Mesh it with elements as large as the plate is thick.",
        ),
    ]


def _near_the_stem(ranked: RankedWelds) -> list[Unassessed]:
    """A plane of symmetry on the centreline has the ice strike both sides at once."""
    weld_map = ranked.weld_map
    structure = weld_map.screening.structure
    model = structure.model
    athwart = np.cross(structure.placement.aft, structure.placement.up)
    mirrored = supports.is_symmetry(model.held) & (model.held[:, 0] @ athwart @ athwart > 0.99)
    mirrored &= np.isin(np.arange(len(mirrored)), model.shells.nodes[structure.inward != 0])
    band = np.concatenate(list(weld_map.screening.loads.outlines.values()))
    gaps = KDTree(model.points[mirrored]).query(band.reshape(-1, 3))[0]
    stem = band.reshape(-1, 3)[gaps < _AT_THE_STEM]
    near = KDTree(stem).query(weld_map.readouts.position)[0] < _NEAR_THE_STEM
    rows = np.flatnonzero(near & ~weld_map.beside_support)
    if not len(rows):
        return []
    row = rows[[ranked.damage.likely[rows].argmax()]]
    stress = ONE_SIDED * ranked.damage.factor[row] * weld_map.stress[row]
    ranges = ranked.model.ranges(stress, weld_map.readouts.take(row))
    details = ranked.model.details(weld_map.readouts.take(row))
    damage = float(ranges.miner_sum(details)[0])
    warning = (
        "The ice reaches the plane of symmetry, so it strikes both sides at once and cannot bend "
        f"the stem sideways: at {_where(ranked, int(row[0]))} the damage could reach "
        f"{damage:.3g}. Model both sides of the bow."
    )
    cause = "the stem is not assessed under ice on one side"
    return [Unassessed(damage, cause, warning, ranges, details[0])]


def _near_other_shells(ranked: RankedWelds) -> list[Unassessed]:
    """A shell that is no solid plate hides bending stress, its own and that of its neighbours."""
    weld_map = ranked.weld_map
    model = weld_map.screening.structure.model
    rows = np.flatnonzero(near_other_shells(model, weld_map.readouts.node))
    if not len(rows):
        return []
    factors = np.where(weld_map.submodel[rows] < 0, *UNSEEN_BENDING)
    stress = factors[:, None] * weld_map.stress[rows]
    damages = ranked.model.damage_by_panel(stress, weld_map.readouts.take(rows)).sum(axis=1)
    worst = damages.argmax(keepdims=True)
    readout = weld_map.readouts.take(rows[worst])
    others = np.flatnonzero(~is_solid_plate(model.shells))
    nearest = others[norm(model.facets.centres[others] - readout.position).argmin()]
    warning = (
        f"The bending stress is not known where {describe_shell(model, nearest)}: at "
        f"{_where(ranked, int(rows[worst[0]]))} the damage could reach {damages.max():.3g}. Model "
        "it with ordinary shells."
    )
    cause = "the welds of a membrane, a shear panel or smeared plating are not assessed"
    ranges = ranked.model.ranges(stress[worst], readout)
    detail = ranked.model.details(readout)[0]
    return [Unassessed(float(damages.max()), cause, warning, ranges, detail)]


def _why_nominal(ranked: RankedWelds, row: int) -> str:
    beam = int(ranked.weld_map.readouts.element[row])
    obstacle = ranked.weld_map.screening.zone.obstacles.get(beam, Obstacle.OFF_THE_PLATING)
    reason = _OBSTACLES.get(Obstacle(obstacle))
    return f"Beam {beam} cannot be rebuilt as shells, since {reason}. Model it in shells there."


def _where(ranked: RankedWelds, row: int) -> str:
    x, y, z = ranked.weld_map.readouts.position[row].round(2) + 0.0
    return f"{ranked.describe(row)} ({x:.2f}, {y:.2f}, {z:.2f}) m,"
