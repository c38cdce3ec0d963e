"""Time a whole ship: one static load beside a release, its weld map, and then another route.

Each is the whole command in a new process, with its report. The first weld map starts from an
empty store. At full size, release 0.1.0 needs 11 GB of memory, and the weld map about 15 GB of
temporary files.
"""

import argparse
import io
import json
import os
import subprocess
import sys
import tarfile
import tempfile
import time
from pathlib import Path

from benchmarks import ship_model
from benchmarks.table import header, row

CHECKOUT = Path(__file__).parents[1]
RELEASE = "2d9c0f5"  # 0.1.0
SIZES = (0.1, 1.0)


def source_of(release, folder):
    """A folder that holds the package: the one given, or else that git revision unpacked."""
    if Path(release).is_dir():
        return Path(release).absolute()
    command = ["git", "archive", release, "icefe", "examples"]
    archive = subprocess.run(command, cwd=CHECKOUT, capture_output=True, check=True).stdout
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder, filter="data")
    return folder


def measure(source, folder, case):
    """Seconds, the peak memory of the largest process in GB, and the result."""
    paths = os.pathsep.join(filter(None, [str(source), os.environ.get("PYTHONPATH")]))
    environment = os.environ | {"PYTHONPATH": paths, "ICEFE_CACHE": str(folder / "store")}
    environment.pop("ICEFE_CACHE_GB", None)
    with tempfile.TemporaryDirectory() as out:
        command = [sys.executable, "-m", "icefe", "run", f"{case}.toml", "--out", out]
        start = time.perf_counter()
        process = subprocess.Popen(command, cwd=folder, env=environment, stdout=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        if status:
            raise SystemExit(f"{case}.toml failed in {source}")
        memory = usage.ru_maxrss / (1e9 if sys.platform == "darwin" else 1e6)
        return seconds, memory, json.loads(Path(out, "result.json").read_text(encoding="utf-8"))


def race(size, release):
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        shells, beams = ship_model.write(folder, size)
        header(f"{shells:,} shells and {beams:,} beams", "Time", "Peak memory", "Ratio")

        def run(label, source, case, ratio):
            seconds, memory, result = measure(source, folder, case)
            if "worst" in result and case != "static":
                label += (
                    f": damage {result['worst']['damage']:.3g}, {result['submodels']} submodels"
                )
            row(label, f"{seconds:.1f} s", f"{memory:.1f} GB", ratio(seconds))
            return seconds

        old = run("One static load, in the release", release, "static", lambda _: "")
        static = run(
            "One static load", CHECKOUT, "static", lambda s: f"{old / s:.1f} times as fast"
        )
        first = run("Weld map", CHECKOUT, "first", lambda s: f"{s / static:.1f} static loads")
        run("Another route", CHECKOUT, "second", lambda s: f"{s / first:.2f} of the first")


def main(release=RELEASE, sizes=SIZES):
    with tempfile.TemporaryDirectory() as folder:
        source = source_of(release, Path(folder))
        for size in sizes:
            race(size, source)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m benchmarks.ship", description=__doc__)
    parser.add_argument("--release", default=RELEASE, help="a checkout's folder, or a git revision")
    parser.add_argument("--sizes", nargs="+", type=float, default=SIZES, help="1 is full size")
    main(**vars(parser.parse_args()))
