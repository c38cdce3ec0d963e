"""The reasons why runs that do not fail the contract may still not prove that the ship meets it."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from icefe.arrays import Array, floats
from icefe.constants import KNOT
from icefe.ice.trial.evidence import Evidence
from icefe.ice.trial.fit import CONFIDENCE, ROUNDING
from icefe.units import span_of

MW = 1e6
_SLIP_OF_UNIT = 20  # times between the contract's power and the runs'


@dataclass(frozen=True)
class ContractPoint:
    """The contract's speed in m/s, and the power in W that it allows."""

    speed: float
    power: float

    def is_within(self, slowest: float, fastest: float) -> bool:
        """Whether its speed is from one speed to another, in m/s."""
        return bool(slowest * (1 - ROUNDING) <= self.speed <= fastest * (1 + ROUNDING))

    def is_exceeded_by(self, power: ArrayLike) -> Array:
        """Whether a power in W is over the contract's."""
        return floats(power) > self.power * (1 + ROUNDING)

    def is_reached_by(self, power: ArrayLike) -> Array:
        """Whether a power in W is the contract's or more."""
        return floats(power) >= self.power * (1 - ROUNDING)


@dataclass(frozen=True)
class Doubt:
    """Why a trial cannot pass."""

    cause: str  # a clause
    remedy: str  # a sentence that says what would settle it


STRENGTH = Doubt(
    "the strength of the ice is not corrected for",
    "Give target.flexural_strength, and the strength on each run.",
)
LEVEL = Doubt(
    "the corrected power does not rise with speed",
    "The runs differ in something that is not corrected. Add runs in even ice.",
)
_REPEAT = "Repeat such a run in even ice. Leave it out only if its ice was not as recorded."
_RUN_AT_CONTRACT = "Add runs at the contract's speed and a little above it."


def of_runs(evidence: Evidence, point: ContractPoint) -> list[Doubt]:
    """The doubts that the runs leave, where their curve does not fail the contract.

    Parameters
    ----------
    evidence : Evidence
        The corrected runs, and the curve through them.
    point : ContractPoint
        The contract's speed and power.

    Returns
    -------
    list of Doubt
        The weightiest first. It is empty for a pass.
    """
    if evidence.fit is None:
        return [Doubt("the ship makes no way through the ice on any run", "Run with more power.")]
    against = _of_stuck_runs(evidence, point) or _of_slow_runs(evidence, point)
    thin = _of_reach(evidence, point)
    if not (against or thin):
        thin = _of_single_runs(evidence, point) or _of_scatter(evidence, point)
    found = (against, of_units(evidence, point), _of_unused_curve(evidence), thin)
    return [doubt for doubt in found if doubt]


def of_units(evidence: Evidence, point: ContractPoint) -> Doubt | None:
    """A doubt if the contract's power is so far from the runs' that a unit must have slipped."""
    if 1 / _SLIP_OF_UNIT < np.median(evidence.powers) / point.power < _SLIP_OF_UNIT:
        return None
    cause = f"the contract's {point.power / MW:.4g} MW is far from the runs' power"
    return Doubt(cause, "Check the units.")


def of_far_corrections(evidence: Evidence, worst: Evidence) -> Doubt:
    """The doubt where a pass does not hold with the least favourable runs, which are `worst`."""
    changed = (worst.powers != evidence.powers) | (worst.speeds != evidence.speeds)
    runs = evidence.runs.describe(changed)
    return Doubt(
        f"a pass would rest on corrections beyond their limits, in {runs}",
        "Add runs in conditions nearer the target's, and leave those out.",
    )


def describe_span(evidence: Evidence, point: ContractPoint) -> str:
    """The clause for a contract speed that is outside the speeds of the curve."""
    assert evidence.fit is not None
    ends = span_of(np.divide(evidence.fit.span, KNOT), 4)
    what = "the model test's curve" if evidence.model else "the corrected runs"
    return f"the contract speed of {point.speed / KNOT:.4g} kn is outside {what}, at {ends} kn"


def _describe_most(evidence: Evidence, runs: Array) -> str:
    most = f"{evidence.powers[runs].max() / MW:.4g} MW"
    return f"up to {most}" if runs.sum() > 1 else most


def _of_stuck_runs(evidence: Evidence, point: ContractPoint) -> Doubt | None:
    stuck = ~evidence.makes_way & point.is_reached_by(evidence.powers)
    if not stuck.any():
        return None
    return Doubt(
        f"the ship was stuck in {evidence.runs.describe(stuck)} with a corrected "
        f"{_describe_most(evidence, stuck)}",
        _REPEAT,
    )


def _of_slow_runs(evidence: Evidence, point: ContractPoint) -> Doubt | None:
    """More speed never takes less power, so such a run fails the contract by itself."""
    slower = evidence.speeds < point.speed * (1 - ROUNDING)
    no_faster = evidence.speeds <= point.speed * (1 + ROUNDING)
    short = slower & point.is_reached_by(evidence.powers)
    short |= no_faster & point.is_exceeded_by(evidence.powers)
    if not short.any():
        return None
    return Doubt(
        f"the ship fell short of the contract in {evidence.runs.describe(short)}, with a corrected "
        f"{_describe_most(evidence, short)} at no more than {point.speed / KNOT:.4g} kn",
        _REPEAT,
    )


def _of_unused_curve(evidence: Evidence) -> Doubt | None:
    if evidence.model_curve is None or evidence.model:
        return None
    return Doubt(
        "no run is within the speeds of the model test's curve",
        "Extend ship.speed_power_curve, or leave it out.",
    )


def _of_reach(evidence: Evidence, point: ContractPoint) -> Doubt | None:
    """Power curves upwards with speed, so a line beyond its runs gives too little on both sides."""
    assert evidence.fit is not None
    slowest, fastest = evidence.fit.span
    if point.is_within(slowest, fastest):
        return None
    if point.speed < slowest and not point.is_exceeded_by(evidence.fit.power(slowest)):
        return None
    remedy = "Add a run at that speed, or give the model test as ship.speed_power_curve."
    if evidence.model:
        remedy = "Extend ship.speed_power_curve to that speed."
    return Doubt(describe_span(evidence, point), remedy)


def _carry_to_contract(evidence: Evidence, point: ContractPoint) -> Array:
    """Each run's power at the contract's speed, in W, in the proportion of the curve.

    For a run below the curve's speeds it is a lower bound, and for one above them an upper bound.
    """
    fit = evidence.fit
    assert fit is not None
    at_run = fit.power(np.clip(evidence.speeds, *fit.span))
    at_contract = fit.power(np.clip(point.speed, *fit.span))
    return floats(evidence.powers * at_contract / np.maximum(at_run, ROUNDING))


def _of_single_runs(evidence: Evidence, point: ContractPoint) -> Doubt | None:
    """A mean must not outvote the nearest run, nor may slow runs drop off the model's curve."""
    fit = evidence.fit
    assert fit is not None
    slowest, fastest = fit.span
    on_curve = evidence.makes_way & (evidence.speeds <= fastest * (1 + ROUNDING))
    distance = np.where(on_curve, np.abs(evidence.speeds - point.speed), np.inf)
    asked = distance <= distance.min() + ROUNDING
    asked |= on_curve & (evidence.speeds < slowest * (1 - ROUNDING))
    carried = _carry_to_contract(evidence, point)
    over = asked & point.is_exceeded_by(carried)
    if not over.any():
        return None
    return Doubt(
        f"{evidence.runs.describe(over)}, taken along the curve to the contract's speed, would "
        f"need {carried[over].max() / MW:.4g} MW",
        _RUN_AT_CONTRACT,
    )


def _of_scatter(evidence: Evidence, point: ContractPoint) -> Doubt | None:
    """A run that meets the contract needs no statistics, if no other run speaks against it."""
    is_over = point.is_exceeded_by(evidence.powers)
    meets = evidence.makes_way & (evidence.speeds >= point.speed * (1 - ROUNDING)) & ~is_over
    against = is_over & point.is_exceeded_by(_carry_to_contract(evidence, point))
    if meets.any() and not against.any():
        return None
    if evidence.is_level:
        return LEVEL
    assert evidence.fit is not None
    high = float(evidence.fit.confidence(np.clip(point.speed, *evidence.fit.span))[1])
    if math.isnan(high):
        return Doubt("there are too few runs to show their scatter", _RUN_AT_CONTRACT)
    if point.is_exceeded_by(high):
        return Doubt(
            f"the runs scatter so that the upper {CONFIDENCE:.0%} limit of the needed power is "
            f"{high / MW:.4g} MW",
            _RUN_AT_CONTRACT,
        )
    return None
