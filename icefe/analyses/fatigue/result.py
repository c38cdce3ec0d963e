"""The typed result of a `fatigue` case."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from icefe.arrays import Array
from icefe.assessment import FatigueResult, HotSpotDamage
from icefe.assessment.governing import LoadedShells
from icefe.assessment.implied_loads import ImpliedLoads
from icefe.assessment.influence.frame import BeamFrame
from icefe.assessment.influence.stress_field import StressField
from icefe.assessment.loads.line_loads import LineLoadBasis
from icefe.assessment.long_term import StressSpectrum
from icefe.assessment.uncertainty import CrackProbability
from icefe.assessment.weld_result import WeldMapResult
from icefe.hull.ship_position import ModelInShip
from icefe.route.resistance import LegResistance

if TYPE_CHECKING:
    from icefe.analyses.fatigue.sizing import SizingResult


@dataclass(frozen=True)
class ShellResponse:
    """A shell model under 1 MN on the load panel that does most at the worst hot spot."""

    field: StressField
    panel: int
    outlines: Mapping[str, Array]  # of the load panels, by label
    unknowns: int


@dataclass(frozen=True)
class GoverningSpot:
    """One of the few hot spots that get a sheet in the report."""

    spot: HotSpotDamage
    panel: int  # the load panel that does most there
    spectrum: StressSpectrum
    # On a frame: levels of the band above its lower end in m, and the stress at each in Pa/N
    along_frame: tuple[Array, Array] | None = None


@dataclass(frozen=True, kw_only=True)
class FatigueRun(FatigueResult):
    """The damage of every hot spot, with what a case adds to it."""

    resistance: Sequence[LegResistance] = ()  # in each loading condition, if it gives the load
    rules: Sequence[str] = ()  # by which each hot spot of a shell model is read
    response: ShellResponse | None = None
    shells: LoadedShells | None = None
    frame: BeamFrame | None = None  # of the nominal method
    in_ship: ModelInShip | None = None  # with a position for each hot spot that has one
    supports: Mapping[str, Array] = field(default_factory=dict)  # as lines, by their kind
    governing: Sequence[GoverningSpot] | None = None  # without it, the report has no chapters
    weld_map: WeldMapResult | None = None
    basis: LineLoadBasis | None = None  # if a line load takes the place of the resistance
    line_load: ImpliedLoads | None = None
    cracks: CrackProbability | None = None
    sizing: "SizingResult | None" = None
