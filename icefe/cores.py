"""How much of the machine icefe may use, and the threads that use it."""

import ctypes
import os
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor, wait
from contextlib import ExitStack, contextmanager
from functools import cache, partial
from operator import call
from typing import Self, TypeAlias, TypeVar

from threadpoolctl import ThreadpoolController

Report: TypeAlias = Callable[[float], None]  # is told the fraction of some work that is done
_Item = TypeVar("_Item")
_Result = TypeVar("_Result")
_MOST_THREADS = 8  # more would only wait for the interpreter
_REPORT_INTERVAL = 0.1  # s
_LARGEST_REUSED = 30 * 2**20  # bytes
# From glibc's malloc.h:
_M_TRIM_THRESHOLD = -1
_M_MMAP_MAX = -4
_M_ARENA_MAX = -8


def cores() -> int:
    """The number of cores that this process may run on."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def threads() -> int:
    """The number of threads for one piece of work. `OMP_NUM_THREADS` can lower it."""
    asked = os.environ.get("OMP_NUM_THREADS", "")
    limit = int(asked) if asked.isdecimal() else 0
    return min(cores(), limit or _MOST_THREADS, _MOST_THREADS)


class _BlasLimit:
    """The limit is the whole process's, so only the last thread to leave may lift it."""

    lock = threading.Lock()
    holders = 0
    limits = ExitStack()
    libraries: ThreadpoolController = None


@cache
def _libraries(has_scipy: bool) -> ThreadpoolController:
    """Those that are loaded. SciPy brings a BLAS of its own, so they are sought again after it."""
    return ThreadpoolController()


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """Hold BLAS to one thread: on many small matrices, its threads only wait for each other."""
    with _BlasLimit.lock:
        libraries = _libraries("scipy.linalg" in sys.modules)
        if libraries is not _BlasLimit.libraries:
            _BlasLimit.limits.enter_context(libraries.limit(limits=1, user_api="blas"))
            _BlasLimit.libraries = libraries
        _BlasLimit.holders += 1
    try:
        yield
    finally:
        with _BlasLimit.lock:
            _BlasLimit.holders -= 1
            if not _BlasLimit.holders:
                _BlasLimit.limits.close()
                _BlasLimit.libraries = None


@cache
def _reuse_freed_memory() -> None:
    """On Linux, freed memory goes back to the system unless a larger block was freed before.

    Fetching it again for each batch would cost a third of the time. See M_MMAP_THRESHOLD in the
    manual of `mallopt`. The block is never touched, so it costs nothing.
    """
    bytes(_LARGEST_REUSED)


def keep_freed_memory() -> None:
    """Have glibc reuse freed arrays of any size, in any thread, until `return_freed_memory`.

    That spares a whole ship a fifth of its time. It holds for the whole process.
    """
    if sys.platform == "linux" and (set_option := getattr(ctypes.CDLL(None), "mallopt", None)):
        set_option(_M_MMAP_MAX, 0)
        set_option(_M_TRIM_THRESHOLD, -1)
        set_option(_M_ARENA_MAX, 1)


def return_freed_memory() -> None:
    """Hand freed memory back to the system. Only glibc needs telling, and has this function."""
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)


class Team:
    """Threads that share out pieces of work, in a `with` block. Each has one thread of BLAS.

    The pieces must not depend on the number of threads, and then no result does. After an error
    or Ctrl-C, no further piece is begun.
    """

    def __init__(self, size: int | None = None) -> None:
        self._size = size or threads()
        self._is_stopped = False
        self._errors: list[BaseException] = []

    def __enter__(self) -> Self:
        _reuse_freed_memory()
        self._exits = ExitStack()
        self._exits.enter_context(one_blas_thread())
        self._pool = self._exits.enter_context(ThreadPoolExecutor(self._size))
        return self

    def __exit__(self, *_: object) -> None:
        self._is_stopped = True
        self._exits.close()

    def share(self, work: Callable[[_Item], object], items: Iterable[_Item]) -> None:
        """Work on the items in this thread, with the help of any thread that is or falls idle.

        The work may itself call `share`.
        """
        # A call for help that is cancelled stays in the pool's queue, and must not hold the work.
        waiting = deque(partial(work, item) for item in items)
        count = min(self._size, len(waiting)) - 1
        helpers = [self._pool.submit(self._work_off, call, waiting) for _ in range(count)]
        self._work_off(call, waiting)
        for helper in helpers:
            if not helper.cancel():
                helper.result()
        self.check()

    def oversee(
        self, work: Callable[[_Item], object], items: Iterable[_Item], report: Callable[[], None]
    ) -> None:
        """Leave the items to the team. This thread only reports now and then, and hears Ctrl-C."""
        waiting = deque(items)
        busy = [self._pool.submit(self._work_off, work, waiting) for _ in range(self._size)]
        while wait(busy, _REPORT_INTERVAL).not_done:
            report()
        self.check()

    def check(self) -> None:
        """Raise the first error of any thread, or `CancelledError` if the block is being left."""
        if self._errors:
            raise self._errors[0]
        if self._is_stopped:
            raise CancelledError

    def _work_off(self, work: Callable[[_Item], object], waiting: deque[_Item]) -> None:
        while not (self._errors or self._is_stopped):
            try:
                item = waiting.popleft()
            except IndexError:
                return
            try:
                work(item)
            except BaseException as error:  # `check` raises it in the thread that waits
                self._errors.append(error)


def feed_from_cores(
    work: Callable[[_Item], _Result], items: Iterable[_Item], use: Callable[[_Result], object]
) -> None:
    """Pass each item's result to `use`, one at a time and in their order, as a `Team` finds it."""
    ready: dict[int, Future[_Result]] = {}
    lock = threading.Lock()
    turn = 0

    def deliver(pair: tuple[int, _Item]) -> None:
        nonlocal turn
        outcome: Future[_Result] = Future()
        try:
            outcome.set_result(work(pair[1]))
        except Exception as error:  # it waits its turn, so that the first item's error is raised
            outcome.set_exception(error)
        with lock:
            ready[pair[0]] = outcome
            while turn in ready:
                use(ready.pop(turn).result())
                turn += 1

    with Team() as team:
        team.share(deliver, enumerate(items))


def map_on_cores(work: Callable[[_Item], _Result], items: Iterable[_Item]) -> list[_Result]:
    """The result for each item in their order, worked out by a `Team`."""
    results: list[_Result] = []
    feed_from_cores(work, items, results.append)
    return results


def pieces(count: int, most: int) -> list[slice]:
    """Slices that share out `count` things, with at most `most` in each. There is always one."""
    return [slice(first, min(first + most, count)) for first in range(0, max(count, 1), most)]


def on_all_cores(
    work: Callable[[_Item, Report], _Result], items: Sequence[_Item], progress: Report
) -> list[_Result]:
    """Do the same work on each item, in threads. The answers do not depend on their number.

    Parameters
    ----------
    work : callable
        Called as `work(item, report)`. It calls `report(fraction)` often, which ends it once the
        caller is interrupted or other work has failed. It must not warn: a thread's warnings do
        not reach the result.
    items : sequence
        What to work on.
    progress : callable
        Called in the caller's thread with the fraction that is done. If it raises, the work stops.

    Returns
    -------
    list
        What `work` returned, in the order of the items.
    """
    done = [0.0] * len(items)
    answers: dict[int, _Result] = {}

    def work_on(index: int) -> None:
        def report(fraction: float) -> None:
            team.check()
            done[index] = max(done[index], fraction)

        answers[index] = work(items[index], report)
        done[index] = 1.0

    if items:
        # Compiled loops do not wait for the interpreter, so each core gets a thread.
        with Team(min(len(items), cores())) as team:
            team.oversee(work_on, range(len(items)), lambda: progress(sum(done) / len(done)))
        progress(1.0)
    return [answers[index] for index in range(len(items))]
