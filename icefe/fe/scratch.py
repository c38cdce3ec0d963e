"""A temporary file for a factor that would crowd the memory."""

import mmap
import tempfile
import threading
import weakref
from contextlib import suppress

import numpy as np

from icefe.arrays import Array

ENTRY = 8  # bytes
_MAPPED_TOGETHER = 2**21  # bytes: reading one page may bring in those around it


class Scratch:
    """Numbers that are written once, and then read through a map of the file.

    The file has no name, and is gone when the process ends. Without room for it, the numbers stay
    in memory.
    """

    def __init__(self, count: int) -> None:
        self._lock = threading.Lock()
        self._map: mmap.mmap | None = None
        with suppress(OSError):
            self._file = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115 (the map outlives this)
            weakref.finalize(self, self._file.close)
            self._file.truncate(ENTRY * count)
            # Writable like any other array, or the loops would be compiled again for it.
            self._map = mmap.mmap(self._file.fileno(), ENTRY * count, access=mmap.ACCESS_WRITE)

    def put(self, first: int, values: Array) -> Array:
        """The same values, as they lie in the file from its number `first` on."""
        if self._map is None:
            return values
        left = values.data.cast("B")
        try:
            with self._lock:
                self._file.seek(ENTRY * first)
                while len(left):
                    left = left[self._file.write(left) :]
        except OSError:
            return values
        return np.frombuffer(self._map, count=len(values), offset=ENTRY * first)

    def release(self, first: int, count: int) -> None:
        """Hand the pages of some numbers back to the system, where it must be told."""
        if self._map is not None and hasattr(mmap, "MADV_DONTNEED"):
            start = ENTRY * first // _MAPPED_TOGETHER * _MAPPED_TOGETHER
            stop = ENTRY * (first + count) + _MAPPED_TOGETHER
            self._map.madvise(mmap.MADV_DONTNEED, start, stop - start)
