"""Compiled loops, when their cache is damaged, cannot be written, or is of other code."""

import os
import runpy
import subprocess
import sys

import numba
import pytest

LOOP = "from icefe.compiled import compiled\n@compiled\ndef scaled(x):\n    return FACTOR * x\n"


@pytest.fixture
def scaled(tmp_path, monkeypatch):
    """Loads a loop anew, with a constant that numba cannot see in its file."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))
    (tmp_path / "loop.py").write_text(LOOP)
    return lambda factor: runpy.run_path(tmp_path / "loop.py", {"FACTOR": factor}, "runpy")[
        "scaled"
    ]


def test_a_loop_is_kept_until_any_of_the_code_changes(scaled, monkeypatch):
    assert scaled(2)(1) == 2
    assert scaled(3)(1) == 2
    monkeypatch.setattr("icefe.compiled.source_digest", lambda: "other")
    assert scaled(3)(1) == 3


def test_a_damaged_cache_is_mended_and_an_unwritable_one_is_passed_over(scaled, tmp_path):
    scaled(2)(1)
    (index,) = tmp_path.rglob("*.nbi")
    index.write_bytes(index.read_bytes()[:5])
    assert scaled(3)(1) == 3
    assert scaled(4)(1) == 3
    (data,) = tmp_path.rglob("*.nbc")
    data.unlink()
    data.mkdir()
    assert scaled(5)(1) == 5


CANTILEVER = """
from icefe import fe
from icefe.fe import elimination_loop
points = [[0, 0, 0], [2, 0, 0], [2, 1, 0], [0, 1, 0]]
plate = fe.Model(points, fe.Shells([range(4)], 0.01, modulus=2e11, poisson=0)).hold([0, 3])
pull = [[1e6, 0, 0, 0, 0, 0]] * 4
print(fe.Solver(plate).solve(pull)[1, 0])
stats = getattr(elimination_loop.eliminate_subtree, "stats", None)
print(len(stats.cache_misses) if stats else "interpreted")
"""


def test_the_solver_runs_from_its_cache_and_without_a_compiler():
    def run(**environment):
        command = [sys.executable, "-c", CANTILEVER]
        done = subprocess.run(command, env=os.environ | environment, capture_output=True, text=True)
        stretch, misses = done.stdout.split()
        assert float(stretch) == pytest.approx(2e6 * 2 / (2e11 * 0.01))  # F L / (E A)
        return misses

    assert run() == "0" or run() == "0"  # the first may have to fill the cache
    assert run(NUMBA_DISABLE_JIT="1") == "interpreted"
