"""The version of icefe, the digest of its code, and the libraries that its numbers rest on."""

import hashlib
import os
import platform
import sys
import time
from contextlib import suppress
from functools import cache
from pathlib import Path

__version__ = "0.2.0"

_IMPORTED = time.time()
_READERS = ("cftime", "h5py", "meshio", "netCDF4", "pint", "pyproj", "python-calamine", "xarray")


@cache
def library_versions() -> dict[str, str]:
    """The versions of Python, NumPy, SciPy and scikit-fem, by name."""
    from importlib import metadata  # slow, and `icefe --version` does not need it

    versions = {name: metadata.version(name) for name in ("numpy", "scipy", "scikit-fem")}
    return {"Python": platform.python_version(), **versions}


@cache
def source_digest() -> str:
    """A hash of icefe's own code and tables, which is the same on every system."""
    digest = hashlib.sha256()
    root = Path(__file__).parent
    for name in sorted(_source_names(root)):
        with suppress(OSError), (root / name).open("rb") as file:  # an editor's lock is no file
            content = file.read().replace(b"\r\n", b"\n")
            digest.update(f"{name} {len(content)}".encode() + content)
            # This process may be running what the file held before, so it matches no other.
            if _IMPORTED < os.fstat(file.fileno()).st_mtime <= time.time():
                digest.update(os.urandom(16))
    return digest.hexdigest()


@cache
def code_digest() -> str:
    """A hash of icefe's code and of what else its numbers rest on. All kept results carry it."""
    from importlib import metadata

    versions = dict(library_versions())
    for name in ("numba", *_READERS):
        with suppress(metadata.PackageNotFoundError):
            versions[name] = metadata.version(name)
    machine = sys.platform, platform.machine()
    return hashlib.sha256(repr((source_digest(), versions, machine)).encode()).hexdigest()


def _source_names(root: Path) -> list[str]:
    """The examples that a wheel ships are inputs, and a checkout keeps them elsewhere."""
    names = []
    for folder, below, files in os.walk(root):
        below[:] = [each for each in below if each not in ("__pycache__", "_shipped")]
        start = Path(folder).relative_to(root).as_posix()
        names += [f"{start}/{name}" for name in files if name.endswith((".py", ".csv"))]
    return names
