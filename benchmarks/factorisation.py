"""The factorisation's rate beside that of `dgemm`, and its gain from all cores."""

import os
import time

import numpy as np

from benchmarks import panel
from benchmarks.job import apart
from benchmarks.table import header, row
from icefe.cores import threads
from icefe.fe import factor
from icefe.fe.assembly import stiffness_blocks
from icefe.fe.constraints import Constraints

ELEMENT_SIZES = (0.05, 0.0225, 0.0133)  # m, as in the table of sizes


def dgemm_rate(size=4000):
    """The best of three products of square matrices on all cores, in Gflop/s."""
    matrix = np.random.default_rng(0).random((size, size))
    product = np.ones_like(matrix)
    seconds = []
    for _ in range(3):
        start = time.perf_counter()
        np.matmul(matrix, matrix, out=product)
        seconds.append(time.perf_counter() - start)
    return 2 * size**3 / min(seconds) / 1e9


def measure(element_size, count):
    """Unknowns, Gflop, the seconds to plan and to eliminate, and a solution, on so many threads."""
    os.environ["OMP_NUM_THREADS"] = str(count)
    model = panel.model(element_size)
    constraints = Constraints.of(model)
    matrix = stiffness_blocks(model)
    start = time.perf_counter()
    reduced, layout = factor.plan(matrix, constraints.owners, constraints.free)
    planned = time.perf_counter()
    pieces = factor.eliminate(reduced, layout, float)
    seconds = planned - start, time.perf_counter() - planned
    solution = factor.Factor(layout, pieces)(np.ones(len(layout.ranks)))
    return 6 * len(model.points), layout.operations.sum() / 1e9, *seconds, solution


def main(element_sizes=ELEMENT_SIZES):
    best = apart(dgemm_rate)
    print(f"dgemm reaches {best:.0f} Gflop/s.")
    header(
        "Unknowns",
        "Gflop",
        "Plan",
        "Eliminate",
        "Share of dgemm",
        "With the plan",
        "Gain from cores",
        "Same bits",
    )
    for element_size in element_sizes:
        *_, alone, its_solution = apart(measure, element_size, 1)
        unknowns, work, planning, seconds, solution = apart(measure, element_size, threads())
        shares = (f"{work / each / best:.2f}" for each in (seconds, planning + seconds))
        times = (f"{each:.1f} s" for each in (planning, seconds))
        same = "yes" if np.array_equal(solution, its_solution) else "NO"
        row(f"{unknowns:,}", f"{work:.0f}", *times, *shares, f"{alone / seconds:.1f}", same)


if __name__ == "__main__":
    main()
