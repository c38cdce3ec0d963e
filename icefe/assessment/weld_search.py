"""The search of a whole model for its worst welds."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import count

import numpy as np

from icefe.arrays import Array
from icefe.assessment.damage import DamageModel, Unassessed
from icefe.assessment.influence.coefficients import Influence, LoadingCondition, ReadoutPoints
from icefe.assessment.influence.mesh_readouts import FREE_EDGE, KINDS, MeshReadouts
from icefe.assessment.influence.recovery import StressSettings
from icefe.assessment.influence.refinement import MapDamage, refine_worst, refinement_candidates
from icefe.assessment.influence.screening import WeldScreening, screen
from icefe.assessment.influence.submodel_pool import Solved, SubmodelPool
from icefe.assessment.influence.submodels import SUBMODEL_REACH
from icefe.assessment.influence.weld_map import WeldMap
from icefe.assessment.loads.model import WeibullModel
from icefe.assessment.loads.weibull import WeibullLoads
from icefe.assessment.ranges import WeibullRanges
from icefe.cache import Cache, digest
from icefe.cores import one_blas_thread
from icefe.errors import InputError, errors_at, warn
from icefe.fatigue.detail import Detail
from icefe.fatigue.spectrum import Spectrum
from icefe.hull.load_panels import PanelLayout
from icefe.hull.structure import Structure
from icefe.route.legs import Legs

_MOST_WIDENINGS = 2  # of the ice zone
_MOST_STRESSES = 2**25  # that a screening holds at first: faces times panels in all positions


@dataclass(frozen=True)
class MapCriteria:
    """What the read-outs of a weld map are judged by."""

    model: DamageModel
    groups: Sequence[str]  # of shells; a weld takes the last that it has a part in
    details: Sequence[Detail]  # for each of KINDS: outside all groups, and then in each group

    @property
    def free_edge(self) -> Detail:
        """The detail of free edges."""
        return self.details[FREE_EDGE]

    def while_protected(self) -> "MapCriteria":
        """The same, if no detail ever lost its protection."""
        return replace(self, details=[detail.protected for detail in self.details])


@dataclass(frozen=True)
class MapSearch:
    """A model, and how it is to be searched."""

    structure: Structure
    inputs: object  # all that the structure and its load panels depend on
    conditions: Sequence[LoadingCondition]
    layout: PanelLayout
    settings: StressSettings
    most_submodels: int


@dataclass(frozen=True)
class MapDamageModel:
    """Damage at the read-outs of one screening, under one route's loads."""

    criteria: MapCriteria
    loads: WeibullLoads
    screening: WeldScreening

    def ranges(self, stress: Array, readouts: MeshReadouts) -> WeibullRanges:
        """The ranges of some read-outs, whose stress (read-outs, panels) is in Pa/N."""
        points = ReadoutPoints(np.arange(len(readouts)), readouts.thickness)
        return self.loads.stress_ranges(Influence((), self.loads.panels, stress, points))

    def details(self, readouts: MeshReadouts) -> list[Detail]:
        """The detail of each read-out."""
        return [self.criteria.details[index] for index in self._detail_index(readouts)]

    def damage_by_panel(self, stress: Array, readouts: MeshReadouts) -> Array:
        """The damage (read-outs, panels) of some read-outs, whose stress is in Pa/N."""
        ranges = self.ranges(stress, readouts)
        return ranges.damage_by_panel(self.criteria.details, self._detail_index(readouts))

    def tabulated_damage(self, stress: Array, readouts: MeshReadouts) -> Array:
        """The same, but always interpolated: the search asks for it after every submodel."""
        ranges = replace(self.ranges(stress, readouts), spectra=self._tabulated)
        return ranges.damage_by_panel(self.criteria.details, self._detail_index(readouts))

    @cached_property
    def left_for_ice(self) -> float:
        """The allowable damage, less the most that waves do to any weld."""
        model = self.criteria.model
        details = list(dict.fromkeys(self.criteria.details))
        thickness = np.full(len(details), self.screening.readouts.thickness.max(initial=0))
        waves = model.wave_damage([""] * len(details), details, thickness)
        return float(model.allowable - waves.max())

    @cached_property
    def dismissed(self) -> list[Unassessed]:
        """If read-outs were dismissed, their bound under every load panel, on the worst detail."""
        dismissed = self.screening.dismissed
        if not dismissed.count:
            return []
        points = ReadoutPoints(np.arange(1), np.array([dismissed.thickness]))
        stress = np.full((1, len(self.loads.panels)), dismissed.stress)
        ranges = self.loads.stress_ranges(Influence((), self.loads.panels, stress, points))
        details = list(dict.fromkeys(self.criteria.details))
        damages = [float(ranges.miner_sum([detail])[0]) for detail in details]
        warning = (
            f"The read-outs that were dismissed could reach a damage of {max(damages):.3g}. Run "
            "the case as it now is, which takes in more of them if they could govern."
        )
        cause = "the least stressed welds are only bounded"
        return [Unassessed(max(damages), cause, warning, ranges, details[np.argmax(damages)])]

    @cached_property
    def _tabulated(self) -> list[Spectrum]:
        return [replace(spectrum, exact_up_to=0) for spectrum in self.loads.spectra]

    def _detail_index(self, readouts: MeshReadouts) -> Array:
        return np.asarray(self._group_at_nodes[readouts.node] * len(KINDS) + readouts.kind)

    @cached_property
    def _group_at_nodes(self) -> Array:
        structure = self.screening.structure
        index = np.zeros(len(structure.model.points), dtype=int)
        for number, name in enumerate(self.criteria.groups, 1):
            with errors_at(f"welds.group[{number}]"):
                nodes = structure.model.shells.nodes[structure.group(name)]
            if not np.isin(self.screening.welds.nodes, nodes).any():
                warn(f"The group '{name}' takes part in no weld.")
            index[nodes] = number
        return index


@one_blas_thread()
def search_welds(
    search: MapSearch, load_model: WeibullModel, legs: Legs, criteria: MapCriteria, cache: Cache
) -> tuple[WeldMap, MapDamageModel, object]:
    """The map with its submodels, its damage model, and all that its screening depends on.

    If something outside the ice zone could govern, the zone is widened to take it in. If a
    read-out that was dismissed could, fewer are dismissed.
    """
    also_near = np.zeros((0, 3))
    most_stresses = _MOST_STRESSES
    widenings = 0
    for attempt in count(1):
        stage = f"Screening, zone {attempt}" if attempt > 1 else "Screening"
        inputs = digest((search.inputs, search.settings, also_near, most_stresses))
        make = partial(_screen, search, also_near, most_stresses, partial(cache.progress, stage))
        screening, solved = cache.get(stage, inputs, make, stored_without=_given(search))
        panels = replace(screening.loads.panels, conditions=search.conditions)
        model = MapDamageModel(criteria, load_model.loads(legs, panels), screening)
        weld_map = WeldMap.from_screening(screening, model.damage_by_panel)
        if (weld_map.beside_support | ~weld_map.stress.any(axis=1)).all():
            if screening.dismissed.stress:
                most_stresses *= 4
                continue
            raise InputError(
                "the model has no weld clear of its supports: no junction, knuckle, thickness "
                "step or attachment end. Name a [[hot_spot]] to assess a point of it"
            )
        outside = np.zeros((0, 3))
        if search.most_submodels:
            with SubmodelPool(screening, inputs, solved, cache.progress) as pool:
                weld_map = refine_worst(
                    weld_map,
                    model.tabulated_damage,
                    model.left_for_ice,
                    pool,
                    search.most_submodels,
                )
            cache.progress("Solving submodels", 1)
            if widenings < _MOST_WIDENINGS and not screening.zone.shells.all():
                outside = _candidates_outside_zone(weld_map, model)
        if len(outside):
            also_near = np.vstack([also_near, outside])
            widenings += 1
        elif _dismissed_could_govern(weld_map, model):
            most_stresses *= 4
        else:
            break
    return weld_map, model, inputs


def _screen(
    search: MapSearch, also_near: Array, most_stresses: int, progress: Callable[[float], None]
) -> tuple[WeldScreening, Solved]:
    """The screening, and room for the submodels that will be solved on it."""
    given = search.structure, search.conditions, search.layout, search.settings
    return screen(*given, also_near, most_stresses, progress), {}


def _given(search: MapSearch) -> list[object]:
    """What a screening takes over as it is, and need not be stored with it."""
    return [search.structure.placement, search.structure.locate_hot_spot, search.settings]


def _dismissed_could_govern(weld_map: WeldMap, model: MapDamageModel) -> bool:
    if not model.dismissed:
        return False
    damage = MapDamage.of(weld_map, model.damage_by_panel, ~weld_map.beside_support)
    return bool(model.dismissed[0].damage > damage.least.max())


def _candidates_outside_zone(weld_map: WeldMap, model: MapDamageModel) -> Array:
    """The positions of the read-outs on plating that could govern, and can have no submodel."""
    damage = MapDamage.of(weld_map, model.damage_by_panel)
    rows = refinement_candidates(weld_map, damage, model.left_for_ice)
    shells = weld_map.screening.structure.model.shells
    on_shells = np.isin(weld_map.readouts.node[rows], shells.nodes)
    outside = rows[on_shells & ~weld_map.in_zone(SUBMODEL_REACH / 2)[rows]]
    return np.asarray(weld_map.readouts.position[outside])
