"""The commands, gathered."""

from typing import Annotated

import typer

from fe_pipeline.cli import helping, running, viewing
from fe_pipeline.printing import spell_out_on_standard_streams

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)
for command in (running.run, viewing.view, helping.check, helping.example, helping.schema, helping.verify):
    app.command()(command)


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(version("fe-pipeline"))
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Will this crack in this ship fail, when, and how surely?

    Start with: fe-pipeline example bulk_carrier ship && fe-pipeline run ship/bulk_carrier.toml
    """


def main() -> None:
    spell_out_on_standard_streams()
    app(prog_name="fe-pipeline")
