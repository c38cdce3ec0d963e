"""The study over speeds and thicknesses of ice, as findings."""

import numpy as np

from icefe.analyses.vibration.report.channels import LABELS, in_report_units
from icefe.analyses.vibration.run import VibrationResult
from icefe.beams.column_histories import MAIN_CHANNELS
from icefe.beams.column_study import LockInRange, StudyRun
from icefe.constants import MPA
from icefe.findings import Findings, Level, Plot, Series, Table, table_of_rows
from icefe.units import span_of

_SPEED = "ice speed (m/s)"
_THICKNESS = "ice thickness (m)"


def report_study(result: VibrationResult) -> Findings:
    """A row for each run, the worst in each thickness, and the ranges of lock-in."""
    table = table_of_rows("Study over ice speed and thickness", [_row(run) for run in result.study])
    lock_in = [
        {"thickness_m": each.thickness, "mode": each.mode, "speeds_m_s": list(each.speeds)}
        for each in result.lock_in
    ]
    return Findings(
        headline="",
        summary={"lock_in": lock_in},
        highlights=(_worst_table(result, table),),
        tables={"study": table},
        plots=_plots(table, float(result.model.modes.frequencies[0])),
    )


def _row(run: StudyRun) -> dict[str, object]:
    response = run.response
    settled = response.settled
    peaks = in_report_units(response.peaks)
    return {
        _THICKNESS: run.thickness,
        _SPEED: run.speed,
        "regime": settled.regime,
        "locked mode": float(settled.locked_mode or np.nan),
        **{f"peak {LABELS[channel].header}": peaks[channel] for channel in MAIN_CHANNELS},
        "peak stress (MPa)": response.peak_stress / MPA,
        "crushing frequency (Hz)": settled.crushing_frequency,
        "vibration frequency (Hz)": settled.vibration_frequency,
        "velocity ratio": settled.velocity_ratio,
        "load cycles": response.load_cycles,
        "duration (s)": float(response.duration),
    }


def _describe_lock_in(lock_in: LockInRange) -> str:
    speeds = span_of(lock_in.speeds)
    return speeds if lock_in.mode == 1 else f"{speeds} (mode {lock_in.mode})"


def _worst_table(result: VibrationResult, study: Table) -> Table:
    rows = []
    for thickness in np.unique(study[_THICKNESS]):
        own = study.select("", study[_THICKNESS] == thickness)
        ranges = [_describe_lock_in(each) for each in result.lock_in if each.thickness == thickness]
        row = {
            _THICKNESS: thickness,
            "peak force (kN)": own["peak force (kN)"].max(),
            "peak stress (MPa)": own["peak stress (MPa)"].max(),
        }
        if not result.model.prescribed:  # a prescribed load cannot show whether ice locks in
            row["lock-in at (m/s)"] = ", ".join(ranges) or "none"
        rows.append(row)
    return table_of_rows("Study: the worst over all speeds", rows)


def _plots(study: Table, first_frequency: float) -> dict[str, Plot]:
    by_speed = len(set(study[_SPEED])) > 1
    across = _SPEED if by_speed else _THICKNESS
    apart = _THICKNESS if by_speed else _SPEED
    label = "{:g} m of ice" if by_speed else "{:g} m/s"
    x = study[across]
    locked = study["regime"] == "lock-in"

    def plot(title: str, header: str, *levels: Level) -> Plot:
        lines = {label.format(value): study[apart] == value for value in np.unique(study[apart])}
        series = [Series(name, x[rows], study[header][rows]) for name, rows in lines.items()]
        if locked.any():
            series.append(Series("lock-in", x[locked], study[header][locked], "points"))
        return Plot(title, across, header, tuple(series), levels)

    mode = Level(f"mode 1, {first_frequency:.3g} Hz", first_frequency)
    near = [mode] if (study["crushing frequency (Hz)"] > first_frequency / 5).any() else []
    return {
        "study_force": plot("Peak ice force", "peak force (kN)"),
        "study_stress": plot("Peak bending stress", "peak stress (MPa)"),
        "study_crushing": plot("How often the ice fails", "crushing frequency (Hz)", *near),
        "study_vibration": plot("The strongest vibration", "vibration frequency (Hz)", mode),
    }
