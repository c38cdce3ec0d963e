"""The result of a `trial` case, as findings."""

import numpy as np

from icefe.analyses import sources
from icefe.analyses.trial.case import TrialCase
from icefe.analyses.trial.report import tables
from icefe.analyses.trial.report.tables import none_if_nan
from icefe.analyses.trial.report.worked import worked_steps
from icefe.analyses.trial.run import TrialResult
from icefe.arrays import Array, floats
from icefe.case.trial.keys import Target
from icefe.constants import KNOT
from icefe.findings import Findings, Plot, Series
from icefe.ice.trial.contract import ContractCheck
from icefe.ice.trial.correction import CorrectedRuns
from icefe.ice.trial.doubts import MW
from icefe.ice.trial.fit import CONFIDENCE, SpeedPowerFit
from icefe.ice.trial.model_test import ModelFit
from icefe.units import span_of
from icefe.verdict import Verdict


def report(case: TrialCase, result: TrialResult) -> Findings:
    """The verdict, each run with its corrections, and the curve through them."""
    runs = result.runs
    fit = result.fit
    contract = result.contract
    assumptions = [_describe_target(case, runs), *result.assumptions]
    if result.model_fit:
        assumptions.append(_describe_model_fit(result.model_fit))
    elif fit:
        assumptions.append(_describe_fit(fit))
    table = tables.run_table(runs, result.model_curve)
    methods = tables.method_table(result.methods)
    return Findings(
        headline=_describe_verdict(contract) if contract else _describe_runs(runs),
        verdict=contract.verdict if contract else None,
        summary={
            "contract": _contract_summary(contract) if contract else None,
            "fit": _fit_summary(fit) if fit else None,
            "equivalent_target_thickness_m": runs.ice.target_thickness,
            "runs": tables.summary_by_run(table),
        },
        highlights=(methods, *tables.highlights(runs, table)),
        tables={"corrected-runs": table, "corrections": methods},
        plots={
            "speed-power": _speed_power_plot(result, case.target),
            "power-by-run": _power_plot(runs),
        },
        steps=worked_steps(case, result),
        sources=(sources.KIM,),
        assumptions=tuple(assumptions),
    )


def _describe_verdict(contract: ContractCheck) -> str:
    need = f"{contract.needed_power / MW:.4g} MW"
    if contract.bound:
        need = f"{contract.bound} {need}"
    elif contract.model_ratio is not None:
        need += f", {contract.model_ratio:.3g} times the model test's power"
    elif contract.extrapolated:
        need += " by extrapolation"
    where = f"{contract.speed / KNOT:.4g} kn in the target's ice"
    allowed = f"the contract allows {contract.power / MW:.4g} MW"
    if contract.verdict == Verdict.INCONCLUSIVE:
        cause = contract.doubts[0].cause
        return f"Inconclusive: {cause}. At {where} the runs suggest {need}, and {allowed}."
    word = "Passes" if contract.verdict == Verdict.PASS else "Fails"
    return f"{word}: at {where} the ship needs {need}, and {allowed}."


def _describe_runs(runs: CorrectedRuns) -> str:
    knots = span_of(runs.speed.corrected / KNOT)
    return (
        f"Corrected to the target's ice, the ship makes {knots} kn with "
        f"{span_of(runs.power.corrected / MW)} MW. For a verdict, give target.speed and "
        "target.power."
    )


def _describe_target(case: TrialCase, runs: CorrectedRuns) -> str:
    target = case.target
    words = f"The target is {target.thickness:g} m of {case.correction.ice} ice"
    if target.flexural_strength and "strength" in runs.ice.factors:
        words += f" of {target.flexural_strength / 1e3:g} kPa"
    if target.snow_thickness:
        words += f" under snow, together {runs.ice.target_thickness:.4g} m"
    return f"{words}. Where a correction is not applied, the runs are taken to be at the target."


def _coefficients(fit: SpeedPowerFit) -> tuple[float, float]:
    """The line's intercept and slope, for MW and knots."""
    return fit.intercept / MW ** (2 / 3), fit.slope * KNOT / MW ** (2 / 3)


def _describe_fit(fit: SpeedPowerFit) -> str:
    intercept, slope = _coefficients(fit)
    curve = (
        f"the least-squares line P^(2/3) = {intercept:.4g} + {slope:.4g} V, in MW and kn"
        if fit.slope
        else f"level at {intercept**1.5:.3g} MW, since the runs show no rise of power with speed"
    )
    scatter = (
        f"The runs scatter about it by {fit.scatter / MW:.3g} MW (one standard deviation)."
        if fit.freedom
        else "There are too few runs to show any scatter."
    )
    return f"The fit through {len(fit.speeds)} corrected run(s) is {curve}. {scatter}"


def _describe_model_fit(fit: ModelFit) -> str:
    return (
        "The model test's curve is for the target's ice, with P^(2/3) linear between its points. "
        f"It keeps its shape, and is multiplied by {fit.ratio:.4g}, the mean ratio of "
        f"{len(fit.speeds)} corrected run(s) to it."
    )


def _contract_summary(contract: ContractCheck) -> dict[str, float | None]:
    def unless_bound(power: float) -> float | None:
        return None if contract.bound else none_if_nan(power / MW)

    return {
        "speed_kn": contract.speed / KNOT,
        "power_MW": contract.power / MW,
        "needed_power_MW": unless_bound(contract.needed_power),
        "needed_power_low_MW": unless_bound(contract.confidence[0]),
        "needed_power_high_MW": unless_bound(contract.confidence[1]),
        "margin_MW": unless_bound(contract.margin),
        "extrapolated": contract.extrapolated,
        "attained_speed_kn": contract.attained_speed and contract.attained_speed / KNOT,
        "model_ratio": contract.model_ratio,
    }


def _fit_summary(fit: SpeedPowerFit) -> dict[str, float | None]:
    intercept, slope = _coefficients(fit)
    scatter = none_if_nan(fit.scatter / MW)
    return {"runs": len(fit.speeds), "intercept": intercept, "slope": slope, "scatter_MW": scatter}


def _speed_power_plot(result: TrialResult, target: Target) -> Plot:
    runs = result.runs
    fit = result.fit
    series = [
        Series("corrected runs", runs.speed.corrected / KNOT, runs.power.corrected / MW, "points"),
        Series("as measured", runs.speed.measured / KNOT, runs.power.measured / MW, "points"),
    ]
    if target.speed is not None and target.power is not None:
        point = floats([target.speed / KNOT]), floats([target.power / MW])
        series.append(Series("contract point", *point, "points"))
    if curve := result.model_curve:
        speeds = np.union1d(curve.speeds, np.linspace(curve.speeds[0], curve.speeds[-1], 41))
        series.append(Series("model test", speeds / KNOT, curve.power(speeds) / MW))
        if result.model_fit:
            series += _fit_lines("model test, scaled to the runs", result.model_fit, speeds)
    if not result.model_fit and fit is not None and len(fit.speeds) > 1:
        reach = list(fit.speeds)
        if fit.slope and target.speed is not None:
            reach.append(target.speed)
        series += _fit_lines("fit", fit, np.linspace(min(reach), max(reach), 41))
    if (stuck := ~runs.makes_way).any():
        points = runs.speed.corrected[stuck] / KNOT, runs.power.corrected[stuck] / MW
        series.append(Series("stuck: the power is a lower bound", *points, "rings"))
    return Plot("Speed and power in the target's ice", "speed (kn)", "power (MW)", tuple(series))


def _fit_lines(label: str, fit: SpeedPowerFit | ModelFit, speeds: Array) -> list[Series]:
    lines = [Series(label, speeds / KNOT, fit.power(speeds) / MW)]
    if fit.freedom > 1:  # with less, the limits are so wide that they flatten the plot
        low, high = fit.confidence(speeds)
        x = np.r_[speeds, np.nan, speeds] / KNOT
        y = np.r_[low, np.nan, high] / MW
        lines.append(Series(f"{CONFIDENCE:.0%} limits of the fit", x, y, "dotted"))
    return lines


def _power_plot(runs: CorrectedRuns) -> Plot:
    powers = {"corrected": runs.power.corrected, "as measured": runs.power.measured}
    names = np.array(runs.labels.names)
    series = tuple(Series(label, names, power / MW, "bars") for label, power in powers.items())
    return Plot("The power of each run", "run", "power (MW)", series)
