"""The submodels of one screening: each solved once, and the likely next ones on other cores.

Which submodel is needed depends on those before it. A guess only decides when one is solved, so
the map is the same on any number of cores.
"""

from collections.abc import Iterable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from functools import partial
from itertools import islice
from typing import Self

from icefe.arrays import Array
from icefe.assessment.influence.screening import WeldScreening
from icefe.assessment.influence.submodels import SubmodelStress, solve_submodel
from icefe.cache import Progress, digest, stored
from icefe.cores import one_blas_thread, threads
from icefe.errors import warn

Request = tuple[Array, float]  # refinement points, and the radius that is read around them
Solved = dict[str, tuple[SubmodelStress, list[str]]]  # submodels with their warnings, by digest

_MOST_AT_A_TIME = 4


class SubmodelPool:
    """Solves submodels in a `with` block. `inputs` are all that the screening depends on."""

    def __init__(
        self, screening: WeldScreening, inputs: object, solved: Solved, progress: Progress
    ) -> None:
        self._screening = screening
        self._inputs = inputs
        self._solved = solved
        self._progress = progress
        size = min(threads(), _MOST_AT_A_TIME)
        self._threads = ThreadPoolExecutor(size)
        self._guesses = size - 1
        self._begun: dict[str, Future[None]] = {}
        self._expected: Iterable[Request] = ()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._threads.shutdown(cancel_futures=True)

    def expect(self, requests: Iterable[Request]) -> None:
        """Say which are likely to follow the next one. They are only drawn if a core is free."""
        self._expected = requests

    def solve(self, points: Array, radius: float) -> SubmodelStress:
        """The stress within a radius of some refinement points, as `solve_submodel` gives it."""
        key = self._key((points, radius))
        # How many there will be is not known.
        self._progress("Solving submodels", len(self._solved) / (len(self._solved) + 4))
        if self._begun or key not in self._solved:
            self._begin([(points, radius), *islice(self._expected, self._guesses)])
        if key not in self._solved:
            while wait([self._begun[key]], 0.1).not_done:  # or Windows would not hear Ctrl-C
                pass
            self._begun[key].result()  # a guess that fails raises only if it is asked for
        stress, warnings = self._solved[key]
        for message in warnings:
            warn(message)
        return stress

    def _key(self, request: Request) -> str:
        return digest(("Submodel", self._inputs, request))

    def _begin(self, requests: Iterable[Request]) -> None:
        self._begun = {key: each for key, each in self._begun.items() if not each.cancel()}
        for request in requests:
            key = self._key(request)
            if key not in self._begun and key not in self._solved:
                self._begun[key] = self._threads.submit(self._solve_and_keep, key, request)

    @one_blas_thread()
    def _solve_and_keep(self, key: str, request: Request) -> None:
        self._solved[key] = stored(key, partial(solve_submodel, self._screening, *request))
