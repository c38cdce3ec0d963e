"""Running cases from Python."""

import copy
import os
import time
from collections.abc import Callable, Iterator, KeysView, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from icefe.analyses import Analysis, analysis_of
from icefe.cache import Cache, Progress
from icefe.case.document import read_document, values_as_written, with_changes
from icefe.case.section import Case, Origin
from icefe.case.table_cache import forget_tables
from icefe.case.values import changed_files, input_file
from icefe.errors import InputError, collecting_warnings, errors_at, import_pandas, suggestion, warn
from icefe.findings import Findings
from icefe.formats.deck import UNIT_SYSTEMS
from icefe.inputs import InputFile
from icefe.present import files
from icefe.version import library_versions

if TYPE_CHECKING:
    import pandas
    import pyvista
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from icefe.assessment import Influence, Legs
    from icefe.fe import Model
    from icefe.ice import Conditions

PathLike = str | os.PathLike[str]
_Step = Callable[[Analysis, Any, Cache], tuple[Findings, Any]]


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Result(Findings):
    """What an analysis found. `result["worst"]` is short for `result.summary["worst"]`.

    Attributes
    ----------
    summary : mapping
        The analysis's keys of `result.json`, each in the unit that ends its name.
    verdict : str or None
        "pass", "fail" or "inconclusive", and None if the analysis gives no verdict. It is also
        `result["verdict"]`.
    passed : bool or None
        True only for a pass, and None without a verdict.
    headline : str
        The answer in a sentence.
    warnings, assumptions : sequence of str
        What is doubtful in this run, and what its numbers rest on.
    tables, plots, scenes : mapping
        The tables, the charts and the 3D pictures, by name.
    data : object
        The analysis's own typed result, in SI units. That of a fatigue case is an
        `icefe.assessment.FatigueResult`. It is None in a result that was loaded from a folder.
    """

    data: Any = None

    def __getitem__(self, key: str) -> Any:
        return self.summary.get(key, self.verdict) if key == "verdict" else self.summary[key]

    def __contains__(self, key: object) -> bool:
        return key == "verdict" or key in self.summary

    def __iter__(self) -> Iterator[str]:
        return iter(self.summary)

    def keys(self) -> KeysView[str]:
        """The keys of `summary`, so that `dict(result)` works."""
        return self.summary.keys()

    def __repr__(self) -> str:
        return f"<Result of {self.analysis}. {self.headline}>"

    def _repr_html_(self) -> str:
        from icefe.present.report import notebook_html

        return notebook_html(self)

    def save(self, folder: PathLike, *, report: bool = True) -> list[Path]:
        """Write report.html, result.json, the tables, the charts and fields.vtu into a folder.

        Parameters
        ----------
        folder : path
            It is made if need be, and an earlier result in it is replaced.
        report : bool
            False leaves out report.html and the charts, which take the longest.

        Returns
        -------
        list of Path
            The files that were written.
        """
        return files.save(self, Path(folder), report=report)

    def to_pandas(self, table: str | None = None) -> "pandas.DataFrame":
        """One of `tables`, by default the first, as a data frame, with units in its headers."""
        name = next(iter(self.tables), "") if table is None else table
        if name not in self.tables:
            raise InputError(f"there is no table '{name}'. {suggestion(name, self.tables)}")
        frame: pandas.DataFrame = import_pandas().DataFrame(dict(self.tables[name].columns))
        return frame

    def to_pyvista(self) -> "pyvista.UnstructuredGrid":
        """The mesh with all its fields."""
        from icefe.present import scenes

        if self.fields is None:
            raise InputError("this result has no mesh")
        return scenes.to_pyvista(self.fields)

    def figure(self, name: str) -> "Figure":
        """One of `plots`, as a matplotlib figure."""
        from icefe.present import charts

        if name not in self.plots:
            raise InputError(f"there is no plot '{name}'. {suggestion(name, self.plots)}")
        return charts.figure(self.plots[name])

    def plot(
        self,
        name: str | None = None,
        *,
        screenshot: PathLike | None = None,
        ax: "Axes | None" = None,
    ) -> None:
        """Show one of `scenes` or `plots`, by default the first, or write it to a picture file.

        In a notebook it appears under the cell. Elsewhere a scene opens in a window, and where 3D
        windows and their screenshots cannot be drawn, a warning says so.

        Parameters
        ----------
        name : str, optional
            A key of `scenes` or of `plots`.
        screenshot : path, optional
            The picture file to write, in place of showing it.
        ax : matplotlib.axes.Axes, optional
            Axes of your own to draw into. By default they get the first of `plots`.
        """
        names = [*self.scenes, *self.plots] if ax is None else [*self.plots, *self.scenes]
        name = name or next(iter(names), "")
        if name not in names:
            raise InputError(f"there is no picture '{name}'. {suggestion(name, names)}")
        if ax is not None and screenshot is not None:
            raise InputError("give ax or screenshot, not both. ax.figure.savefig writes the axes")
        from icefe.present import showing

        if ax is not None:
            showing.draw_into(self, name, ax)
        elif screenshot is not None:
            showing.save_picture(self, name, Path(screenshot))
        else:
            showing.show(self, name)


class Study:
    """A case that is run many times. It keeps the mesh, the factorisation and the influence.

    Parameters
    ----------
    case : path or mapping
        A case file, a folder with a `case.toml`, or the same keys as nested dictionaries.
    progress : callable, optional
        It is told the name of each long stage, and how far that has come from 0 to 1.
    folder : path, optional
        Where the paths in dictionaries start; by default the current folder.
    """

    def __init__(
        self,
        case: PathLike | Mapping[str, Any],
        *,
        progress: Progress | None = None,
        folder: PathLike | None = None,
    ) -> None:
        self._cache = Cache(progress)
        self._name: str | None = None
        self._file: InputFile | None = None
        if isinstance(case, Mapping):
            self._document = copy.deepcopy(dict(case))
            self._folder = Path(folder or "").absolute()
            return
        if folder is not None:
            raise InputError("folder is for dictionaries: the paths in a file start from that file")
        path = case_file(case)
        self._document = read_document(path)
        self._folder = path.absolute().parent
        self._name = str(path)
        self._file = input_file(path.absolute(), path.name)
        with errors_at(self._name), collecting_warnings():
            analysis_of(self._document).case.read(
                self._document, Origin(self._folder, is_file=True)
            )

    def run(self, changes: Mapping[str, Any] | None = None) -> Result:
        """Run the case, with some of its keys changed.

        Parameters
        ----------
        changes : mapping, optional
            Values by dotted key, such as ``{"route.speed": "6 kn"}``. None removes a key, and an
            item of a list goes by its name or by its number from 1. Every other method takes
            `changes` in the same way.

        Returns
        -------
        Result
            What the analysis found.
        """
        return self._result(changes, self._run)

    def check(self, changes: Mapping[str, Any] | None = None) -> Result:
        """Validate the case and describe its model, without solving."""
        return self._result(
            changes, lambda analysis, case, cache: (analysis.check(case, cache), None)
        )

    def submodel(self, hot_spot: str, changes: Mapping[str, Any] | None = None) -> Result:
        """The submodel of a hot spot of the weld map, such as "weld 1", with its stresses in MPa.

        It carries 1 MN on the load panel that does most damage there.
        """
        from icefe.analyses.fatigue.submodel import submodel_findings

        return self._result(
            changes, lambda _, case, cache: (submodel_findings(case, cache, hot_spot), None)
        )

    def export(
        self,
        path: PathLike,
        changes: Mapping[str, Any] | None = None,
        *,
        units: str = "mm-N",
        overwrite: bool = False,
        submodel: str | None = None,
    ) -> None:
        """Write the model and its loads for Nastran (.bdf) or for Abaqus and CalculiX (.inp).

        Parameters
        ----------
        path : path
            The file to write. Its suffix chooses the format.
        changes : mapping, optional
            As in `run`.
        units : str
            The deck's system of units: "m-N", "mm-N", "in-lbf", "m-kN" or "m-MN".
        overwrite : bool
            Whether an existing file may be replaced. An input of the case never is.
        submodel : str, optional
            A hot spot of the weld map, such as "weld 1", whose submodel is written instead.
        """
        from icefe.formats.models import write_deck

        if units not in UNIT_SYSTEMS:
            raise InputError(
                f"'{units}' is not a system of units. {suggestion(units, UNIT_SYSTEMS)}"
            )
        with errors_at(self._name), self._reading(changes) as (analysis, case):
            if analysis.export is None:
                raise InputError("the case has no shell model")
            if submodel is None:
                deck = analysis.export(case, self._cache)
            else:
                from icefe.analyses.fatigue.submodel import submodel_deck

                deck = submodel_deck(case, self._cache, submodel)
        read = [*deck.files, *(Path(file.path) for file in case.files())]
        if Path(path).resolve() in [each.resolve() for each in read]:
            raise InputError(f"{path} is an input of the case. Choose another name")
        write_deck(deck.from_si(units), Path(path), overwrite=overwrite)

    def model(self, changes: Mapping[str, Any] | None = None) -> "Model":
        """The shell model on its supports, for `icefe.fe`, before it is graded to any hot spot."""
        from icefe.case.model import build_structure, require_structure

        with errors_at(self._name), self._reading(changes) as (_, case):
            return build_structure(require_structure(case), self._cache).model

    def legs(self, changes: Mapping[str, Any] | None = None) -> "Legs":
        """The legs of a fatigue case's route that are sailed in ice, in SI units."""
        from icefe.analyses.fatigue.inputs import legs_in_ice

        with errors_at(self._name), self._reading(changes) as (_, case):
            return legs_in_ice(case, self._cache)

    def influence(self, changes: Mapping[str, Any] | None = None) -> "Influence":
        """The influence coefficients of a fatigue case, in Pa/N.

        They are those of its named hot spots, its table or its frame, or of the hot spots that its
        weld map lists. The model is solved once, and kept.
        """
        from icefe.analyses.fatigue.inputs import influence

        with errors_at(self._name), self._reading(changes) as (_, case):
            return influence(case, self._cache)

    def conditions(
        self, changes: Mapping[str, Any] | None = None, *, loading: str | None = None
    ) -> "Conditions":
        """The ship, its speed and the ice on each of `legs`, for a resistance formula.

        A case with several loading conditions needs the name of one as `loading`.
        """
        from icefe.analyses.fatigue.inputs import ice_conditions

        with errors_at(self._name), self._reading(changes) as (_, case):
            return ice_conditions(case, self._cache, loading)

    def _run(self, analysis: Analysis, case: Case, cache: Cache) -> tuple[Findings, Any]:
        data = analysis.run(case, cache)
        return analysis.report(case, data), data

    def _result(self, changes: Mapping[str, Any] | None, step: _Step) -> Result:
        with errors_at(self._name), collecting_warnings() as warnings:
            document = with_changes(self._document, changes or {})
            with self._reading(changes) as (analysis, case):
                findings, data = step(analysis, case, self._cache)
        read = filter(None, [self._file, *case.files()])
        origin: dict[str, Any] = {
            "analysis": case.analysis.strip().lower(),
            "title": case.title,
            "project": case.project.model_dump(exclude_none=True) if case.project else {},
            "inputs": case.model_dump(exclude_none=True),
            "as_written": values_as_written(document),
            "libraries": library_versions(),
            "input_files": tuple(dict.fromkeys([*read, *findings.input_files])),
            "warnings": tuple(warnings),
        }
        for message in warnings:
            warn(message)
        return Result(**vars(findings) | origin, data=data)

    @contextmanager
    def _reading(self, changes: Mapping[str, Any] | None) -> Iterator[tuple[Analysis, Case]]:
        """The case, for a block that reads its files. If one changes meanwhile, nothing is kept."""
        started = time.time()
        analysis, case = self._read(changes)
        try:
            yield analysis, case
        finally:
            if changed := changed_files(case.files(), started):
                self._cache.clear()
                forget_tables()
        for file in changed:
            warn(f"{file.name} changed during the run, so the result may be of its earlier state.")

    def _read(self, changes: Mapping[str, Any] | None) -> tuple[Analysis, Case]:
        document = with_changes(self._document, changes or {})
        analysis = analysis_of(document)
        return analysis, analysis.case.read(document, Origin(self._folder, is_file=False))


def case_file(path: PathLike) -> Path:
    """The path itself or, for a folder, its case.toml."""
    return Path(path, "case.toml") if os.path.isdir(path) else Path(path)  # noqa: PTH112 (never raises)


def run(case: PathLike | Mapping[str, Any], changes: Mapping[str, Any] | None = None) -> Result:
    """Run a case once.

    Parameters
    ----------
    case : path or mapping
        A case file, a folder with a `case.toml`, or the same keys as nested dictionaries.
    changes : mapping, optional
        Values by dotted key, as in `Study.run`.

    Returns
    -------
    Result
        What the analysis found.

    Raises
    ------
    InputError
        If the case or a file that it names cannot be used. The message names the cause.
    """
    return Study(case).run(changes)


def load(folder: PathLike) -> Result:
    """The result that `Result.save` or `icefe run` wrote into a folder, in any release."""
    return Result(**vars(files.load(Path(folder))))
