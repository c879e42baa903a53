"""`fe-pipeline run`."""

import logging
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from fe_pipeline.cli.talking import CaseFile, Settings, reporting, say
from fe_pipeline.errors import InputError, blaming, collecting_warnings

if TYPE_CHECKING:
    from fe_pipeline.execution import Execution
    from fe_pipeline.results import Result


def run(
    case: CaseFile,
    out: Annotated[Path | None, typer.Option(help="The folder for the results.", show_default="CASE-results")] = None,
    settings: Settings = None,
    pictures: Annotated[bool, typer.Option(help="Draw the pictures.")] = True,
    as_json: Annotated[bool, typer.Option("--json", help="Print results.json in place of the summary.")] = False,
    quiet: Annotated[bool, typer.Option("--quiet", help="Print no progress and no summary: only warnings.")] = False,
    jobs: Annotated[int, typer.Option(help="Processes for a sweep's runs or a vessel's cracks, one a core.")] = 1,
    scheduler: Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run those on this Dask cluster.")] = None,
    time_limit: Annotated[
        str | None, typer.Option(metavar="TIME", help="For each of those, as 90 or '20 min'.", show_default="1 hour")
    ] = None,
    cache: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Where to keep them.", show_default="~/.cache/fe-pipeline")
    ] = None,
    cache_size: Annotated[float, typer.Option(metavar="GB", help="What was used longest ago makes room.")] = 4.0,
    no_cache: Annotated[bool, typer.Option("--no-cache", help="Reuse nothing and keep nothing.")] = False,
) -> None:
    """Run a case, and write its results, tables, meshes and pictures.

    The exit status is 0 if it ran, 1 if the analysis failed (what finished is kept), and 2 for bad input.
    """
    folder = out or Path(f"{case.stem}-results")
    with (
        reporting(quiet=quiet),
        _execution(jobs, scheduler, time_limit, cache, cache_size, no_cache),
        blaming(file=case),
    ):
        from fe_pipeline.folders import check_output_folder, claimed
        from fe_pipeline.readings import collecting_readings
        from fe_pipeline.reads import recording_reads
        from fe_pipeline.results import Unfinished
        from fe_pipeline.studies.kinds import load_case

        with collecting_warnings() as on_reading, recording_reads() as read, collecting_readings() as tables:
            study = load_case(case, settings or ())
        with claimed(folder, wait=False):
            check_output_folder(folder)
            try:
                result = study.run()
            except Unfinished as error:
                _deliver(error.result.warned(on_reading, read, tables), folder, pictures, as_json, quiet)
                raise
            _deliver(result.warned(on_reading, read, tables), folder, pictures, as_json, quiet)


def _execution(
    jobs: int, scheduler: str | None, time_limit: str | None, folder: Path | None, gigabytes: float, no_cache: bool
) -> "Execution":
    from fe_pipeline.execution import Cache, Execution

    if not gigabytes > 0:
        raise InputError(f"{gigabytes:g} is not a size; give one above 0, or use --no-cache", key="--cache-size")
    if folder and no_cache:
        raise InputError("contradicts --cache; leave one out", key="--no-cache")
    if folder and folder.exists() and not folder.is_dir():
        raise InputError(f"{str(folder)!r} is not a folder; name one", key="--cache")
    cache = None if no_cache else Cache(folder, 1e9 * gigabytes) if folder else Cache.of_user(1e9 * gigabytes)
    try:
        return Execution.parse({"jobs": jobs, "scheduler": scheduler, "time_limit": time_limit, "cache": cache})
    except InputError as error:
        raise InputError(error.message, key=f"--{error.key}".replace("_", "-")) from None


def _deliver(result: "Result", folder: Path, pictures: bool, as_json: bool, quiet: bool) -> None:
    from fe_pipeline.report.terminal import print_summary

    logging.getLogger(__name__).info("Writing the results")
    folder, warnings = result.deliver(folder, pictures=pictures)
    for message in warnings:
        say("warning", message)
    if as_json:
        print((folder / "results.json").read_text(encoding="utf-8"), end="")
    elif not quiet:
        print_summary([*result.overview(), f"\nResults are in {folder}"])
