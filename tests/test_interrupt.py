"""A run that is stopped leaves an earlier result whole, and no process."""

import itertools
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from icefe.findings import Findings
from icefe.present import files
from icefe.present.chart_process import ChartProcess, draw_charts
from tests.present import samples

ROOT = Path(__file__).parents[1]
CASE = """
analysis = "static"

[structure.panel]
bays = 2
frame_spacing = "800 mm"
span = "2 m"
plate = "25 mm"
frame = "T 220x12 + 100x16"
element_size = "200 mm"

[[patch]]
centre = ["0.8 m", "1 m", "0 m"]
width = "0.8 m"
height = "0.3 m"
pressure = "1 MPa"
"""
# The command, which names its second process and waits where a function would be called.
PAUSED = """
import importlib, sys, time
from icefe import cli, cores, workers

def pause(*arguments):
    print(*started, flush=True)
    time.sleep(60)

def start(self, *arguments, original=workers.Worker.__init__, **options):
    original(self, *arguments, **options)
    started.append(self._process.pid)

started = []
workers.Worker.__init__ = start
cores.cores = lambda: 2
module, name = sys.argv.pop().split(":")
setattr(importlib.import_module(module), name, pause)
cli.main()
"""


def earlier_result(folder):
    tables = samples.findings().tables
    files.save(Findings(headline="Earlier", summary={}, tables=tables), folder)
    return contents(folder)


def contents(folder):
    return {path.name: path.is_file() and path.read_bytes() for path in folder.iterdir()}


@pytest.mark.skipif(sys.platform == "win32", reason="sends Ctrl-C as a POSIX terminal does")
@pytest.mark.parametrize(
    "where", ["icefe.analyses.static.run:run", "icefe.present.files:_write_report"]
)
def test_ctrl_c_while_solving_or_writing(tmp_path, where):
    (tmp_path / "case.toml").write_text(CASE)
    before = earlier_result(tmp_path / "out")
    with subprocess.Popen(
        [sys.executable, "-c", PAUSED, "run", tmp_path, "--out", tmp_path / "out", where],
        cwd=ROOT,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a runner may ignore it
    ) as command:
        second_process = int(command.stdout.readline())
        os.killpg(command.pid, signal.SIGINT)
        _, errors = command.communicate(timeout=30)
    assert command.returncode == 130
    assert "Traceback" not in errors
    assert contents(tmp_path / "out") == before
    with pytest.raises(ProcessLookupError):
        os.kill(second_process, 0)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
@pytest.mark.parametrize("after_move", range(4))
def test_a_signal_between_two_moves_waits_for_the_last(tmp_path, monkeypatch, number, after_move):
    earlier_result(tmp_path / "out")
    later = Findings(headline="Later", summary={}, tables={"new": samples.findings().highlights[0]})
    files.save(later, tmp_path / "clean", report=False)
    move = Path.replace
    count = itertools.count()

    def interrupted(source, target):
        move(source, target)
        if next(count) == after_move:
            signal.raise_signal(number)

    monkeypatch.setattr(Path, "replace", interrupted)
    handler = signal.signal(number, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            files.save(later, tmp_path / "out", report=False)
    finally:
        signal.signal(number, handler)
    assert contents(tmp_path / "out") == contents(tmp_path / "clean")


def test_charts_are_the_same_from_the_second_process_and_after_its_death(monkeypatch):
    plots = {"legs": samples.findings().plots["legs"]}
    here = draw_charts(plots)
    with ChartProcess() as process:
        with monkeypatch.context() as patch:
            patch.setattr("icefe.present.chart_process.draw_charts", None)
            assert process.start(plots)() == here
        assert process.call(os.getpid) != os.getpid()
        process._worker.stop()
        assert process.call(os.getpid) == os.getpid()
        assert process.start(plots)() == here


def test_charts_are_drawn_where_no_process_can_be_started(monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "executable", str(tmp_path / "no-python"))
    with ChartProcess() as process:
        charts = process.start({"legs": samples.findings().plots["legs"]})()
    assert charts["legs"].startswith(b"\x89PNG")
