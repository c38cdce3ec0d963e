"""The `icefe` command. It parses, calls and shows; the heavy imports wait until they are needed."""

import atexit
import gc
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import Annotated

import typer

from icefe import examples
from icefe.errors import InputError, collecting_warnings
from icefe.streams import guard_stream
from icefe.version import __version__

_OBJECTS_BETWEEN_COLLECTIONS = 20_000  # Python's own 700 slows the loading of numba by a fifth

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
CaseArgument = Annotated[Path, typer.Argument(help="A case file, or a folder with a case.toml.")]
SubmodelOption = Annotated[
    str | None,
    typer.Option(help='A hot spot of the weld map, such as "weld 1": take its submodel instead.'),
]


def _print_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"icefe {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", help="Print the version.", callback=_print_version)
    ] = False,
) -> None:
    """Finite-element assessment of structures in ice."""


@app.command()
def new(
    example: Annotated[str | None, typer.Argument(help="Leave out to list them.")] = None,
    folder: Annotated[Path | None, typer.Argument(help="By default, the example's name.")] = None,
) -> None:
    """Copy a worked example, to run and to change."""
    if example is None:
        for name, title in examples.titles().items():
            typer.echo(f"{name:12}{title}")
        return
    folder = folder or Path(example)
    examples.copy_example(example, folder)
    typer.echo(f"Copied. Next: icefe run {_shell_quote(folder / 'case.toml')}")


@app.command()
def run(
    case: CaseArgument,
    out: Annotated[
        Path | None, typer.Option(help="The folder for results; by default CASE-results.")
    ] = None,
    submodel: SubmodelOption = None,
    report: Annotated[bool, typer.Option(help="Draw report.html and the charts.")] = True,
) -> None:
    """Run a case, print the answer and write the results."""
    _tune_process()
    from icefe.cores import cores
    from icefe.present.chart_process import ChartProcess

    with ChartProcess() if report and cores() > 1 else nullcontext() as process:
        with _importing():
            from rich.console import Console

            from icefe.api import Study, case_file
            from icefe.present import files, terminal

        with terminal.progress_bar(Console(stderr=True)) as progress, collecting_warnings():
            with _importing():
                study = Study(case, progress=progress)
            result = study.run() if submodel is None else study.submodel(submodel)
        del study  # its factorisation makes room for the pictures
        case = case_file(case)
        out = out or case.with_name("-".join([case.stem, *(submodel or "").split(), "results"]))
        try:
            with terminal.progress_bar(Console(stderr=True)) as progress:
                progress("Writing the results", 0)
                files.save(result, out, report=report, process=process)
        finally:  # a folder that cannot be written must not cost the answer
            terminal.show(result, Console())
    view = f" To see the fields: icefe view {_shell_quote(out)}" if result.scenes else ""
    typer.echo(f"\nResults are in {out}.{view}")


@app.command()
def sweep(
    case: CaseArgument,
    vary: Annotated[
        list[str] | None,
        typer.Option(
            help='A key and its values: "route.speed = 3 kn, 4 kn", or "route.speed (kn) = 2 to 6 '
            'by 0.5". Repeat it for a grid.'
        ),
    ] = None,
    table: Annotated[
        Path | None, typer.Option(help="A table with keys as headers, and a variant in each row.")
    ] = None,
    output: Annotated[
        list[str] | None,
        typer.Option(help="A key of result.json to tabulate, such as worst.damage. Repeatable."),
    ] = None,
    workers: Annotated[
        int | None,
        typer.Option(help="How many processes; by default one for each core, if the job is long."),
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(help="The address of a Dask scheduler to run on.")
    ] = None,
    keep: Annotated[
        Path | None,
        typer.Option(help="The folder for finished variants; by default .icefe-kept by the case."),
    ] = None,
    out: Annotated[
        Path | None, typer.Option(help="The folder for results; by default CASE-sweep.")
    ] = None,
) -> None:
    """Run many variants of a case, into one table and its plots."""
    from rich.console import Console

    from icefe import sweeping
    from icefe.api import case_file
    from icefe.present import terminal
    from icefe.sweeping.variants import read_options

    try:
        with terminal.progress_bar(Console(stderr=True)) as progress, collecting_warnings():
            result = sweeping.sweep(
                case,
                read_options(vary or ()),
                table=table,
                outputs=output,
                workers=workers,
                scheduler=scheduler,
                keep=keep or True,
                progress=progress,
            )
    except KeyboardInterrupt:
        typer.echo("Interrupted. The same command goes on from the variants kept.", err=True)
        raise typer.Exit(130) from None
    case = case_file(case)
    out = out or case.with_name(f"{case.stem}-sweep")
    try:
        result.save(out)
    finally:
        terminal.show(result, Console())
    typer.echo(f"\nResults are in {out}. Every row is in variants.csv.")
    if result["errors"] == result["variants"]:
        raise InputError(f"no variant ran: {result.tables['variants']['error'][0]}")


@app.command()
def check(
    case: CaseArgument,
    out: Annotated[
        Path | None, typer.Option(help="A folder for the full lists, and for `icefe view`.")
    ] = None,
) -> None:
    """Validate a case and describe its model, without solving."""
    from rich.console import Console

    from icefe.api import Study
    from icefe.present import terminal

    with collecting_warnings():
        result = Study(case).check()
    terminal.show(result, Console())
    if out:
        result.save(out)
    elif result.tables:
        typer.echo("\nWith --out DIR, the full lists are written there.")


@app.command()
def export(
    case: CaseArgument,
    deck: Annotated[
        Path, typer.Argument(help="A .bdf for Nastran, or an .inp for Abaqus and CalculiX.")
    ],
    units: Annotated[str, typer.Option(help="mm-N, m-N or in-lbf.")] = "mm-N",
    overwrite: Annotated[
        bool, typer.Option("--overwrite", help="Replace the file if it exists.")
    ] = False,
    submodel: SubmodelOption = None,
) -> None:
    """Write a case's model and unit loads as a deck for another solver."""
    from icefe.api import Study

    with collecting_warnings() as warnings:
        Study(case).export(deck, units=units, overwrite=overwrite, submodel=submodel)
    for message in warnings:
        typer.echo(f"Warning: {message}", err=True)
    typer.echo(f"Wrote {deck}, in {units}.")


@app.command()
def view(
    folder: Annotated[Path, typer.Argument(help="A folder of results.")],
    scene: Annotated[str | None, typer.Option(help="What to show; by default the first.")] = None,
    screenshot: Annotated[
        Path | None, typer.Option(help="Write a picture, or an animated .gif, and open no window.")
    ] = None,
) -> None:
    """Look at the fields of a result in PyVista."""
    from icefe.api import load

    result = load(folder)
    with collecting_warnings() as skipped:
        result.plot(scene, screenshot=screenshot)
    for message in skipped:
        typer.echo(message, err=True)
    if screenshot and not skipped:
        names = ", ".join(f"'{name}'" for name in [*result.scenes, *result.plots])
        typer.echo(f"Wrote {screenshot}. With --scene, choose from {names}.")


@app.command("app")
def browse(
    case: Annotated[Path | None, typer.Argument(help="A case to open at once.")] = None,
    port: Annotated[int, typer.Option(min=0, max=65535, help="By default a free one.")] = 0,
    browser: Annotated[bool, typer.Option(help="Open the page in the browser.")] = True,
) -> None:
    """Edit, run and explore the cases under this folder in a browser."""
    from icefe.app import serve

    serve(Path.cwd(), case, port=port, browser=browser, say=typer.echo)


@contextmanager
def _importing() -> Iterator[None]:
    """Keep the garbage collector off what imports make: it all stays, and searching it is slow."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()


def _tune_process() -> None:
    """Settings for the whole process, which only the command may choose, and not a library."""
    from icefe.cores import keep_freed_memory

    keep_freed_memory()
    # icefe shares out its work itself, and idle threads of OpenBLAS spin on the cores.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)


def _shell_quote(path: Path) -> str:
    return f'"{path}"' if " " in str(path) else str(path)


def main() -> None:
    """Run the command. Bad input ends it with a message and exit status 2."""
    output = guard_stream("stdout")
    guard_stream("stderr")
    atexit.register(gc.freeze)  # or the last collection would search every object once more
    try:
        app(prog_name="icefe")
    except InputError as error:
        typer.echo(f"icefe: {error}", err=True)
        sys.exit(2)
    except MemoryError:
        typer.echo("icefe: the model does not fit in memory. Use larger elements", err=True)
        sys.exit(2)
    except SystemExit as end:
        if end.code or output is None or output.failure is None:
            raise
        typer.echo(f"icefe: the output cannot be printed ({output.failure.strerror})", err=True)
        sys.exit(2)
