"""The commands that solve no case of the user's: `check`, `example`, `schema` and `verify`."""

from pathlib import Path
from typing import Annotated

import typer

from fe_pipeline.cli.talking import CaseFile, Settings, reporting, say
from fe_pipeline.errors import collecting_warnings


def check(
    case: CaseFile,
    settings: Settings = None,
    plot: Annotated[bool, typer.Option("--plot", help="Draw the structure, its cracks, and the tables.")] = False,
    out: Annotated[Path, typer.Option(help="The folder for CASE-sketch.png and CASE-files.png.")] = Path(),
    quick: Annotated[bool, typer.Option("--quick", help="Stop before meshing.")] = False,
) -> None:
    """Show how each table is read, and report every input error and likely slip, without solving."""
    with reporting():
        from fe_pipeline.readings import collecting_readings
        from fe_pipeline.report import readings
        from fe_pipeline.report.terminal import print_summary
        from fe_pipeline.studies.checking import check_case

        with collecting_warnings() as doubts, collecting_readings() as tables:
            study, errors = check_case(case, settings or (), quick=quick)
        print_summary(list(readings.described(tables)))
        for label, messages in (("warning", doubts), ("error", errors)):
            for message in messages:
                say(label, message)
        if plot and study is not None:
            from fe_pipeline.plotting import save_pictures
            from fe_pipeline.studies.sketches import sketch

            drawings = {f"{case.stem}-files": draw for draw in readings.pictures(tables).values()}
            if figure := sketch(study):
                drawings[f"{case.stem}-sketch"] = lambda: figure
            if not drawings:
                say("warning", "this case has no hull, specimen or table to draw")
            save_pictures(drawings, out)
            for name in drawings:
                print(f"The drawing is {out / f'{name}.png'}")
        if errors:
            raise typer.Exit(2)
        print(f"{case} has no errors" + (f", and {len(doubts)} warning{'s' * (len(doubts) > 1)}" if doubts else ""))


def example(
    name: Annotated[str | None, typer.Argument(help="The example to copy. Without it, all are listed.")] = None,
    folder: Annotated[Path, typer.Argument(help="Where to put it.")] = Path(),
) -> None:
    """List the example cases, or copy one with the files that it needs."""
    with reporting():
        from fe_pipeline.studies.examples import copy_example, examples

        if name is None:
            for each in examples():
                print(f"{each.name:24}{each.kind:9}{each.about}")
        else:
            case, *files = copy_example(name, folder)
            beside = f", with {', '.join(str(path.relative_to(folder)) for path in files)}" if files else ""
            print(f"Copied {case}{beside}\nRun it with: fe-pipeline run {case}")


def schema(kind: Annotated[str | None, typer.Argument(help="One kind of case. Without it, any.")] = None) -> None:
    """Print the JSON schema of a case file, for an editor's completion.

    Save it, and start the case with the line: #:schema ./case.schema.json
    """
    with reporting():
        import json

        from fe_pipeline.studies.kinds import case_schema

        print(json.dumps(case_schema(kind), indent=1))


def verify(
    only: Annotated[
        list[str] | None, typer.Argument(help="Run only the checks whose group or name has one of these words.")
    ] = None,
    page: Annotated[Path | None, typer.Option(help="Also write this Markdown page, with convergence plots.")] = None,
) -> None:
    """Compare K and the shell elements with closed forms and published values. Exits with 1 on a miss."""
    with reporting():
        from fe_pipeline.verification.report import report

        if not report(only or (), page):
            raise typer.Exit(1)
