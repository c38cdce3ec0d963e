"""What a fatigue result rests on, in sentences."""

import numpy as np

from icefe.analyses.fatigue.case import POWERS, FatigueCase
from icefe.analyses.fatigue.result import FatigueRun
from icefe.assessment import FatigueResult
from icefe.assessment.ranges import WeibullRanges
from icefe.case.curve import describe_curve
from icefe.constants import KNOT, YEAR
from icefe.fatigue import SNCurve
from icefe.units import span_of


def describe_loads(case: FatigueCase, result: FatigueRun, ranges: WeibullRanges) -> list[str]:
    """The Weibull loads of the simplified or the nominal method."""
    legs = ranges.legs
    impacts = sum(spectrum.cycles.sum() for spectrum in ranges.spectra)
    notes = []
    if ranges.influence.panels.side is not None:
        notes.append("Each side is loaded in turn, and their damages add.")
    if result.resistance:
        notes += _describe_resistance(case, result)
    elif result.basis:
        notes += [
            *result.basis.notes,
            f"The Weibull scale of the line load is {span_of(ranges.spectra[0].scale / 1000)} "
            "kN/m. The speed does not change it, nor does any ice concentration above zero.",
        ]
    notes.append(
        f"Each load panel takes all {impacts:.3g} impacts of "
        f"{legs.distance[legs.in_ice].sum() / 1000:,.0f} km in ice, as stress ranges from zero "
        "to a Weibull peak."
    )
    basis = result.basis
    own = {
        "weibull_shape": basis and basis.gives_shape,
        "impacts_per_nautical_mile": basis and basis.gives_rate,
    }
    return notes + [
        f"load.{key} is {getattr(case.load, key):g} on every leg, in place of the formula."
        for key in case.load.given_keys(*own)
        if not own[key]
    ]


def _describe_resistance(case: FatigueCase, result: FatigueRun) -> list[str]:
    legs = result.ranges.legs
    force = np.concatenate([each.force for each in result.resistance])
    if case.load.resistance == "route":
        source = f"Resistance from {legs.source}"
    else:
        speeds = [each.speed[legs.in_ice] for each in result.resistance if each.speed is not None]
        source = f"Resistance by '{case.load.resistance_name}'"
        source += f" at {span_of(np.concatenate(speeds) / KNOT)} kn"
        if legs.concentration is not None:
            source += f" and {span_of(100 * legs.concentration[legs.in_ice])} % ice concentration"
    ratio = np.concatenate([each.peak_to_mean for each in result.resistance])
    pulse = f", from pulses of {case.load.pulse_width:g} s" if case.load.pulse_width else ""
    return [
        f"{source}: {span_of(force / 1000)} kN, spread along the waterline as "
        f"sin{'²³'[POWERS[case.load.distribution] - 2]}θ.",
        *result.resistance[0].notes,
        f"Peak-to-mean ratio {span_of(ratio)}{pulse}. Damage grows at least as its cube.",
    ]


def describe_judgement(case: FatigueCase, result: FatigueResult) -> list[str]:
    """The loading conditions, the curves, the factors and the allowable."""
    spots = result.hot_spots.values()
    scf = span_of([spot.detail.scf for spot in spots])
    factors = span_of([spot.thickness_factor for spot in spots])
    loadings = ", ".join(f"{each.name} {each.share:.0%}" for each in case.loading)
    return [
        *(
            [f"The distance is shared between loading conditions: {loadings}."]
            if case.loading
            else []
        ),
        *map(describe_curve, curves_of(result)),
        *_describe_corrosion(case),
        f"SCF {scf}; thickness factor {factors}.",
        *_describe_allowance(case),
    ]


def curves_of(result: FatigueResult) -> list[SNCurve]:
    """The S-N curves of the hot spots, with those for free corrosion."""
    details = [spot.detail for spot in result.hot_spots.values()]
    return list(dict.fromkeys(period.curve for each in details for _, period in each.periods))


def _describe_corrosion(case: FatigueCase) -> list[str]:
    if not case.fatigue.unprotected:
        return []
    return [
        f"The last {case.fatigue.unprotected / YEAR:.4g} years have no corrosion protection, and "
        "are counted on the curve for free corrosion, as in the IACS Common Structural Rules, part "
        "1, chapter 9, section 3. A life beyond them stays on that curve."
    ]


def _describe_allowance(case: FatigueCase) -> list[str]:
    use = f"{case.fatigue.allowable:g} of the Miner sum in {case.route.duration / YEAR:.4g} years"
    if (waves := case.waves) is None:
        return [f"Ice may use {use}. Waves are not included."]
    source = "The wave damage is as given."
    if waves.damage is None:
        source = (
            f"Waves give {waves.cycles:.3g} Weibull ranges of shape {waves.weibull_shape:g}, of "
            "which one exceeds waves.stress_range. Each hot spot's curve, SCF and thickness "
            "factor apply to them."
        )
    return [
        f"Ice and waves together may use {use}. 'Damage' is from ice; life and verdict follow the "
        f"total. {source}"
    ]
