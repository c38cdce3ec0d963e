"""The weld map of each yard model against its twin, as the verification page shows it."""

import tempfile
from pathlib import Path
from unittest import mock

import numpy as np

import icefe
from benchmarks.peers import calculix
from benchmarks.verification import submodel_peer, yard_decks
from benchmarks.verification.page import table
from benchmarks.verification.yard_family import FAMILY, stored_damages
from icefe.errors import collecting_warnings

IN_CALCULIX = (
    "frames-tee-bar-4",
    "frames-tee-beam-1-curved",
    "longitudinals-tee-constants-4",
    "longitudinals-flat-bar-4-curved",
    "frames-angle-beam-2",
)
_HEADER = [
    "Side",
    "Worst weld in",
    "Twin's damage",
    "Yard model's",
    "Verdict",
    "Stress",
    "Screened stress",
    "Stress without a cut",
    "Stress in CalculiX",
]


def _row(side, twin, folder):
    path = Path(folder, f"{side.name}.bdf")
    path.write_text(yard_decks.yard_deck(side))
    case = yard_decks.case(side, path)
    result = icefe.run(case)
    worst = result["worst"]
    # A submodel that reaches over the whole side has no cut.
    with mock.patch("icefe.assessment.influence.submodels.cut_distance", return_value=20):
        uncut = icefe.run(case)["worst"]["damage"]
    peer = ""
    if side.name in IN_CALCULIX and calculix.version():
        ours, theirs = submodel_peer.hot_spot_stresses(case)
        peer = f"{theirs / ours - 1:+.1%}"
    return [
        side.name,
        "plating" if worst["weld"].startswith(f"property {yard_decks.PLATE} ") else "stiffener",
        f"{twin:.3f}",
        f"{worst['damage']:.3f}",
        result.verdict,
        f"{np.cbrt(worst['damage'] / twin) - 1:+.1%}",
        f"{np.cbrt(worst['screened_damage'] / twin) - 1:+.0%}",
        f"{np.cbrt(uncut / worst['damage']) - 1:+.1%}",
        peer,
    ]


def yard_table():
    twins = stored_damages()
    with tempfile.TemporaryDirectory() as folder, collecting_warnings():
        return table(_HEADER, [_row(side, twins[side.name], folder) for side in FAMILY])
