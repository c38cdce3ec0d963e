"""Which hot spots of a weld map get submodels, and the damage of those that get none."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from icefe.arrays import Array, floats, largest_of_each, norm
from icefe.assessment.influence.submodel_pool import Request, SubmodelPool
from icefe.assessment.influence.submodels import SUBMODEL_REACH, SubmodelStress, grading_for
from icefe.assessment.influence.weld_map import SAME_DETAIL, DamageByPanel, WeldMap, Worst
from icefe.errors import InputError

# From refinement points (points, x y z and element size) and a radius, to the stress near them.
SolveSubmodel = Callable[[Array, float], SubmodelStress]

_EQUAL = 1.02  # a damage within this factor of the worst needs no submodel of its own
_ONE_SUBMODEL = 0.3  # m: hot spots this near to the first share its submodel
_MOST_POINTS = 6  # of one submodel
_MOST_MOVES = 2  # of the fine mesh, to a peak that lies between the screening's nodes
_NEGLIGIBLE = 1e-8  # of the worst damage
_OUT_OF_REACH = 0.2  # of the worst screened damage, for the most that a read-out could have


@dataclass(frozen=True)
class MapDamage:
    """The damage of each read-out of a map. All three are equal where it is refined."""

    least: Array
    likely: Array
    most: Array
    factor: Array  # on the map's stress, which gives the likely damage

    @classmethod
    def of(cls, weld_map: WeldMap, damage: DamageByPanel, among: Array | None = None) -> Self:
        """With a mask `among`, the other read-outs are left at zero."""
        among = np.ones(len(weld_map.stress), dtype=bool) if among is None else among
        return cls.from_bounds(weld_map, damage, _bounds(weld_map, damage, among))

    @classmethod
    def from_bounds(cls, weld_map: WeldMap, damage: DamageByPanel, bounds: Array) -> Self:
        """From the damage (3, read-outs) at each of the map's factors."""
        least, likely, most = bounds.copy()
        factor = weld_map.factors[1].copy()

        # The equals of the worst hot spot rank just behind it, which has the submodel.
        clear = ~weld_map.beside_support
        worst = likely[weld_map.refined & clear].max(initial=0)
        equals = ~weld_map.refined & clear & ~weld_map.readouts.on_beam
        equals &= (likely >= worst) & (likely < _EQUAL * worst)
        factor[equals] *= np.cbrt(worst / likely[equals]) * (1 - 1e-4)
        likely[equals] = _total(weld_map, damage, factor, equals)
        return cls(np.minimum(least, likely), likely, most, factor)


def _bounds(weld_map: WeldMap, damage: DamageByPanel, among: Array) -> Array:
    """The damage (3, read-outs) at the least, the likely and the largest factor, within a mask."""
    least, likely, most = weld_map.factors
    bounds = np.zeros((3, len(among)))
    bounds[:, among] = _total(weld_map, damage, likely, among)
    unsure = (least != most) & (bounds[1] > _NEGLIGIBLE * bounds.max())
    bounds[0, unsure] = _total(weld_map, damage, least, unsure)
    bounds[2, unsure] = _total(weld_map, damage, most, unsure)
    return bounds


def _total(weld_map: WeldMap, damage: DamageByPanel, factors: Array, chosen: Array) -> Array:
    rows = np.flatnonzero(chosen)
    stress = weld_map.stress[rows] * factors[rows, None]
    return floats(damage(stress, weld_map.readouts.take(rows)).sum(axis=1))


def refinement_candidates(weld_map: WeldMap, damage: MapDamage, allowable: float) -> Array:
    """The read-outs that are not refined and could govern, the likeliest first.

    Beside supports, only what could be over the allowable is of interest, until one of them is.
    """
    clear = ~weld_map.beside_support
    worst = damage.likely[weld_map.refined & clear].max(initial=0)
    limit = _EQUAL * worst if worst > allowable else min(_EQUAL * worst, allowable)
    support_fails = (damage.likely[weld_map.refined & ~clear] > allowable).any()
    limits = np.where(clear, limit, np.inf if support_fails else max(allowable, 0))
    rows = np.flatnonzero(~weld_map.refined & (damage.most > limits))
    # A family whose growth is not known yet may hide the most, so it comes first.
    known = weld_map.has_refined_like[rows]
    return rows[np.lexsort((-damage.likely[rows], known, ~clear[rows]))]


def refine_worst(
    weld_map: WeldMap,
    damage: DamageByPanel,
    allowable: float,
    pool: SubmodelPool,
    most_submodels: int,
) -> WeldMap:
    """The map with submodels, until no read-out that could have one could govern without it."""
    possible = weld_map.in_zone(SUBMODEL_REACH / 2) & ~weld_map.readouts.on_beam
    bounds = _bounds(weld_map, damage, np.ones(len(possible), dtype=bool))
    lowest = min(bounds[1, ~weld_map.beside_support].max(), allowable)
    within_reach = bounds[2] > _OUT_OF_REACH * lowest  # the rest need not be worked out again
    bounds *= within_reach
    before = weld_map
    for _ in range(most_submodels):
        changed = within_reach & (weld_map.factors != before.factors).any(axis=0)
        changed |= weld_map.submodel != before.submodel
        bounds = np.where(changed, _bounds(weld_map, damage, changed), bounds)
        before = weld_map
        found = MapDamage.from_bounds(weld_map, damage, bounds)
        candidates = _worth_refining(weld_map, found, allowable)
        candidates = candidates[possible[candidates]]
        if not len(candidates):
            break
        asked = _sharing_a_submodel(weld_map, candidates)
        possible[asked] = False
        pool.expect(_likely_next(weld_map, candidates, asked))
        try:
            weld_map = refine_readouts(weld_map, asked, damage, pool.solve)
        except (InputError, np.linalg.LinAlgError) as error:
            failures = dict.fromkeys(asked.tolist(), str(error))
            weld_map = replace(weld_map, failures={**weld_map.failures, **failures})
    return weld_map


def _worth_refining(weld_map: WeldMap, damage: MapDamage, allowable: float) -> Array:
    """The candidates, but for those that a beam outdoes and those that wait for their peak."""
    rows = refinement_candidates(weld_map, damage, allowable)
    beside = weld_map.beside_support
    nominal = damage.least[weld_map.readouts.on_beam & ~beside].max(initial=0)
    peaks = weld_map.peak[rows]
    matters = (damage.most[rows] > nominal) | beside[rows]
    return np.asarray(rows[matters & ((peaks == rows) | weld_map.refined[peaks])])


def _likely_next(weld_map: WeldMap, candidates: Array, asked: Array) -> Iterator[Request]:
    """The submodels that follow if each settles its equals, and sends its families to the back."""
    level = weld_map.screened_level
    while True:
        alike = weld_map.families[candidates, None] == weld_map.families[asked]
        equal = np.abs(level[candidates, None] - level[asked]) < SAME_DETAIL * level[asked]
        is_left = ~(alike & equal).any(axis=1) & ~np.isin(candidates, asked)
        candidates = candidates[is_left][np.argsort(alike.any(axis=1)[is_left], kind="stable")]
        if not len(candidates):
            return
        asked = _sharing_a_submodel(weld_map, candidates)
        yield _first_request(weld_map, asked)


def _first_request(weld_map: WeldMap, asked: Array) -> Request:
    screening = weld_map.screening
    screened = screening.readouts.take(asked)
    # A peak may lie anywhere between the screening's nodes.
    elements = screened.coarseness * screening.settings.rule.element_size_in(screened.thickness)
    return grading_for(screening, screened), min(float(elements.max()), SUBMODEL_REACH / 2)


def _sharing_a_submodel(weld_map: WeldMap, candidates: Array) -> Array:
    """The first candidate, and the first of each other family near it."""
    points = weld_map.readouts.position[candidates]
    near = candidates[norm(points - points[0]) <= _ONE_SUBMODEL]
    firsts = np.unique(weld_map.families[near], return_index=True)[1]
    near = near[np.sort(firsts)]
    nodes = weld_map.readouts.node[near]
    first_nodes = nodes[np.sort(np.unique(nodes, return_index=True)[1])][:_MOST_POINTS]
    return np.asarray(near[np.isin(nodes, first_nodes)])


def refine_readouts(
    weld_map: WeldMap, asked: Array, damage: DamageByPanel, solve: SolveSubmodel
) -> WeldMap:
    """The map with one more submodel, graded to some read-outs that lie near each other."""
    screening = weld_map.screening
    points, radius = _first_request(weld_map, asked)
    for move in range(_MOST_MOVES + 1):
        solved = solve(points, radius)
        if not np.isin(asked, solved.stands_for).any():
            raise InputError("its mesh has no read-out there")
        worst = Worst.of(solved.stress, solved.readouts, screening.loads.waterline_index, damage)
        peaks = largest_of_each(solved.stands_for, worst.damage)
        rows = solved.stands_for[peaks]
        is_asked = np.isin(rows, asked)
        missed = solved.readouts.take(peaks[is_asked & ~solved.readouts.is_fine[peaks]])
        if not len(missed) or move == _MOST_MOVES:
            break
        points = np.unique(np.vstack([points, grading_for(screening, missed)]), axis=0)

    distance = norm(screening.readouts.position[rows, None] - points[:, :3]).min(axis=1)
    by_the_way = solved.readouts.is_fine[peaks] & (distance <= radius / 2) & ~weld_map.refined[rows]
    peaks = peaks[is_asked | by_the_way]
    chosen = Worst(*(values[peaks] for values in vars(worst).values()))
    rows = solved.stands_for[peaks]
    read = {int(solved.stands_for[peak]): (solved.point_stress, int(peak)) for peak in peaks}
    weld_map = replace(weld_map, point_stress={**weld_map.point_stress, **read})
    return weld_map.with_submodel(points, asked, rows, solved.readouts.take(peaks), chosen)
