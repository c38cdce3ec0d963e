"""From a `fatigue` case to each hot spot's damage, after Kim and Kim."""

from dataclasses import replace

from icefe.analyses.fatigue.case import FatigueCase
from icefe.analyses.fatigue.line_loads import validate_loads
from icefe.analyses.fatigue.loads import read_legs
from icefe.analyses.fatigue.methods import METHODS, review
from icefe.analyses.fatigue.result import FatigueRun, GoverningSpot
from icefe.analyses.fatigue.sizing import size
from icefe.assessment.governing import governing_spots
from icefe.assessment.influence.coefficients import design_waterline
from icefe.assessment.influence.frame import influence_lines, section_heights
from icefe.assessment.long_term import stress_spectra
from icefe.assessment.uncertainty import crack_probability, winter_types
from icefe.cache import Cache
from icefe.errors import collecting_warnings, warn
from icefe.hull.ship_position import ModelInShip, ShipPosition


def run(case: FatigueCase, cache: Cache) -> FatigueRun:
    """The answers, with the spectra and positions that the report's chapters show."""
    result = run_briefly(case, cache)
    return replace(
        result,
        governing=_governing(case, result),
        in_ship=_in_ship(case, result),
        supports=result.shells.structure.support_lines if result.shells else {},
    )


def run_briefly(case: FatigueCase, cache: Cache) -> FatigueRun:
    """The damage of the case as given, and the answers to its further questions."""
    method = METHODS[case.method]
    scatter = case.uncertainty and case.uncertainty.scatter()
    with collecting_warnings() as warnings:
        legs = read_legs(case, cache, for_simulation=method.simulates)
        validate_loads(case, legs)
        if scatter:  # a fault here should not wait for the solver
            winter_types(scatter, legs)
        result = review(case, method.assess(case, legs, cache))
    for message in warnings:
        warn(message)
    if scatter:
        cracks = crack_probability(result, scatter, case.wave_loads, cache.progress)
        result = replace(result, cracks=cracks)
    if case.sizing:
        result = replace(result, sizing=size(case, case.sizing, result, warnings, cache))
    return result


def _governing(case: FatigueCase, result: FatigueRun) -> list[GoverningSpot]:
    spots = governing_spots(result)
    spectra = stress_spectra(result, spots)
    governing = [
        GoverningSpot(spot, result.ranges.worst_panel(spot.readout, result.details), spectrum)
        for spot, spectrum in zip(spots, spectra.values(), strict=True)
    ]
    if result.frame is None:
        return governing
    levels, stress = influence_lines(result.frame, case.load.height)
    return [replace(each, along_frame=(levels, stress[each.spot.name])) for each in governing]


def _in_ship(case: FatigueCase, result: FatigueRun) -> ModelInShip | None:
    """Where the model and its hot spots lie. An influence table does not say."""
    influence = result.ranges.influence
    waterline = design_waterline(influence.panels.conditions)
    draught = case.ship.draught
    if result.shells is not None:
        points = influence.readouts.position[[spot.readout for spot in result.hot_spots.values()]]
        return ModelInShip.of(result.shells.structure, waterline, draught, points)
    if result.frame is None:
        return None
    x = result.frame.position
    above = section_heights(result.frame, float(waterline.flare_at(x)))
    positions = [ShipPosition(x, draught + above[name], None, 0.0) for name in result.hot_spots]
    heights = draught + min(above.values()), draught + max(above.values())
    return ModelInShip((x, x), heights, positions)
