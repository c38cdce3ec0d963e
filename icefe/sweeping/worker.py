"""What runs on a worker. It asks for the case and the files that it lacks, and keeps them."""

import fnmatch
import os
import re
import tempfile
import threading
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from icefe.analyses import Analysis
from icefe.api import Study
from icefe.cache import Cache, Progress
from icefe.case.section import Case
from icefe.case.values import changed_files
from icefe.errors import InputError, collecting_warnings
from icefe.findings import Findings
from icefe.sweeping.outputs import Outcome, flatten_summary
from icefe.version import __version__, source_digest


class _BriefStudy(Study):
    """A sweep keeps only the answers, so the report's chapters are not prepared."""

    def _run(self, analysis: Analysis, case: Case, cache: Cache) -> tuple[Findings, Any]:
        return analysis.report(case, analysis.run_briefly(case, cache)), None


@dataclass(frozen=True)
class WorkerSetup:
    """What all variants have in common. Paths are the client's, with forward slashes.

    Attributes
    ----------
    document : mapping
        The case's keys.
    folder : str
        Where its relative paths start.
    outputs : sequence of str
        The dotted keys of the summary that are wanted.
    absolute : mapping
        The paths of the files that the case names in full, by those names.
    shares_disk : bool
        Whether the worker can read the client's files.
    """

    document: Mapping[str, Any]
    folder: str
    outputs: Sequence[str]
    absolute: Mapping[str, str]
    shares_disk: bool


@dataclass(frozen=True)
class Task:
    """Some variants for one worker to run.

    Attributes
    ----------
    sweep : str
        The sweep's id.
    version : str
        The client's version of icefe and, after a space, the digest of its code.
    changes : sequence of mapping
        Each variant's changes, by dotted key.
    hashes : sequence of frozenset
        The SHA-256 of the files that each variant is expected to read.
    paths : frozenset of str
        The files that the worker needs copies of.
    setup : WorkerSetup or None
        Sent only once the worker has asked for it.
    contents : mapping
        The bytes of the files that it has asked for, by path.
    """

    sweep: str
    version: str
    changes: Sequence[Mapping[str, Any]]
    hashes: Sequence[frozenset[str]]
    paths: frozenset[str]
    setup: WorkerSetup | None = None
    contents: Mapping[str, bytes] = field(default_factory=dict)


@dataclass(frozen=True)
class Reply:
    """A worker's answer to a task.

    Attributes
    ----------
    outcomes : sequence of Outcome
        One for each variant.
    seconds : float
        The time that they took together, in s.
    missing : frozenset of str or None
        If not None, nothing ran: the task must be sent again with the setup and these files.
    """

    outcomes: Sequence[Outcome] = ()
    seconds: float = 0.0
    missing: frozenset[str] | None = None


class _SweepState:
    """One sweep's files and studies in one process."""

    def __init__(self, setup: WorkerSetup) -> None:
        self.setup = setup
        self.idle: list[Study] = []  # each thread takes its own
        self._held: set[str] = set()
        self._copy = None if setup.shares_disk else tempfile.TemporaryDirectory(prefix="icefe-")
        self.folder = self._local_path(setup.folder)
        self.folder.mkdir(parents=True, exist_ok=True)

    def _local_path(self, path: str) -> Path:
        """The client's tree is mirrored, so that relative names and includes hold as they are."""
        if self._copy is None:
            return Path(path)
        relative = re.sub(r"^(\w):", r"\1", path).lstrip("/")
        if os.path.normpath(relative).startswith(".."):
            raise InputError(f"{path} climbs above the top folder. Name it without '..'")
        return Path(self._copy.name, relative)

    def receive(self, task: Task) -> frozenset[str]:
        """Store the files that came, and tell which are still missing."""
        for path in task.contents.keys() - self._held:
            self._local_path(path).parent.mkdir(parents=True, exist_ok=True)
            self._local_path(path).write_bytes(task.contents[path])
            self._held.add(path)
        return frozenset() if self._copy is None else task.paths - self._held

    def localise(self, value: Any) -> Any:
        """A case's value, with absolute paths turned into those of the local copies."""
        if self._copy is None or not self.setup.absolute:
            return value
        if isinstance(value, str | os.PathLike):
            name = os.fspath(value)
            path = self.setup.absolute.get(name)
            if path is None and os.path.isabs(name) and fnmatch.filter(self.setup.absolute, name):  # noqa: PTH117
                path = name.replace("\\", "/")  # a pattern, as for a folder of ice grids
            return value if path is None else str(self._local_path(path))
        if isinstance(value, Mapping):
            return {key: self.localise(item) for key, item in value.items()}
        return list(map(self.localise, value)) if isinstance(value, list | tuple) else value

    def restore_names(self, text: str) -> str:
        """A message with files named as the case names them, wherever it ran."""
        if self.folder.parent != self.folder:
            text = text.replace(f"{self.folder}{os.sep}", "")
        return text.replace(self._copy.name, "") if self._copy else text

    def run(self, study: Study, changes: Mapping[str, Any], hashes: frozenset[str]) -> Outcome:
        started = time.time()
        try:
            with collecting_warnings():
                result = study.run(self.localise(changes))
        except InputError as error:
            return Outcome(error=self.restore_names(str(error)))
        except MemoryError:
            return Outcome(error="the model does not fit in memory. Use fewer workers")
        except Exception as error:
            return Outcome(error=self.restore_names(f"{type(error).__name__}: {error}"))
        other = [file for file in result.input_files if file.sha256 not in hashes]
        if other := other or changed_files(result.input_files, started):
            return Outcome(
                error=self.restore_names(f"{other[0].name} changed during the sweep. Run it again")
            )
        values, whole = flatten_summary(result.summary, self.setup.outputs)
        return Outcome(
            values,
            result.verdict,
            [self.restore_names(text) for text in result.warnings],
            [self.restore_names(text) for text in result.assumptions],
            only=None if whole else list(self.setup.outputs),
        )


_states: dict[str, _SweepState] = {}
_lock = threading.Lock()


def work(task: Task) -> Reply:
    """Run a task's variants, or ask for what is missing. Several threads may call this."""
    version, _, code = task.version.partition(" ")
    if version != __version__:
        raise InputError(
            f"a worker has icefe {__version__}, and this is {version}. Install one version"
        )
    if code != source_digest():
        raise InputError(
            f"a worker's icefe {version} has other code than this one. Install the same on both, "
            "and restart any Python that was running when it changed"
        )
    with _lock:
        if task.sweep not in _states:
            if task.setup is None:
                return Reply(missing=task.paths)
            _states.clear()  # an earlier sweep's factorisation would hold its memory for good
            _states[task.sweep] = _SweepState(task.setup)
        state = _states[task.sweep]
        if missing := state.receive(task):
            return Reply(missing=missing)
        study = state.idle.pop() if state.idle else None
    study = study or _BriefStudy(state.localise(state.setup.document), folder=state.folder)
    start = time.perf_counter()
    outcomes = [state.run(study, *each) for each in zip(task.changes, task.hashes, strict=True)]
    state.idle.append(study)
    return Reply(outcomes, time.perf_counter() - start)


def make_handler(progress: Progress) -> Callable[[Task], Reply]:
    """The handler of a local `Worker`. A sweep counts variants, so a run reports no progress."""
    return work


def release(sweep: str) -> None:
    """Free the studies and files that this process holds for the sweep with this id."""
    with _lock:
        _states.pop(sweep, None)
