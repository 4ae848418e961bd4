"""The `esbm` command. docs/cli.md describes it."""

import json
import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from esbm import __version__, archive
from esbm.commands import terminal
from esbm.commands.modelling import ModelChoice, choose_model, choose_settings
from esbm.commands.options import panel, with_options
from esbm.commands.reading import Inputs, as_flag, read_inputs
from esbm.errors import InputError
from esbm.fitting import Fit
from esbm.io import ChoiceNeeded, describe
from esbm.run import Run

BAD_INPUT, INTERRUPTED = 2, 130

# A traceback's local variables would show the nodes' ids.
app = typer.Typer(add_completion=False, pretty_exceptions_enable=False)

Threads = Annotated[
    int | None, panel("The sampler")("Chains at once. By default, one per processor.", min=1)
]


@app.callback(invoke_without_command=True)
def start(
    context: typer.Context,
    version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
) -> None:
    """Find the groups in a network. Without a command, open the dashboard."""
    if version:
        terminal.say(f"esbm {__version__}")
        raise typer.Exit
    if context.invoked_subcommand is None:
        serve()


@app.command()
def serve(
    host: Annotated[str | None, typer.Option(help="By default, this machine only.")] = None,
    port: Annotated[int | None, typer.Option(help="By default 8501.", min=1, max=65535)] = None,
    data_dir: Annotated[Path | None, typer.Option(help="Where the cases are kept.")] = None,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Open no browser.")] = False,
) -> None:
    """Open the dashboard."""
    from esbm import server  # imports Streamlit, which the other commands do without

    given: dict[str, Any] = {"host": host, "port": port, "data_dir": data_dir}
    chosen = {name: value for name, value in given.items() if value is not None}
    server.serve(**chosen, open_browser=not no_browser)


@app.command()
@with_options(inputs=read_inputs)
def inspect(
    inputs: Inputs,
    as_json: Annotated[bool, typer.Option("--json", help="Print the facts as JSON.")] = False,
) -> None:
    """Show how a file is read, with everything that was dropped, merged, guessed or converted."""
    if as_json:
        typer.echo(json.dumps(describe(inputs.reading.network), indent=2))
    else:
        terminal.show_reading(inputs.reading)


@app.command()
@with_options(inputs=read_inputs, model=choose_model, settings=choose_settings)
def fit(
    inputs: Inputs,
    out: Annotated[Path, typer.Option(help="The folder for the results.", metavar="DIR")],
    model: ModelChoice,
    settings: dict[str, Any],
    threads: Threads = None,
) -> None:
    """Find the groups, and write groups.csv, summary.json, report.html and run.esbm."""
    network = inputs.reading.network
    run = Run.start(network, **model(network), **settings)
    out.mkdir(parents=True, exist_ok=True)
    terminal.show_notes(run.network.notes + run.model.notes)
    run = terminal.sample(run, threads)
    archive.write_run(run, out / "run.esbm")
    terminal.show_result(Fit(run))


def main() -> None:
    try:
        app()
    except InputError as error:
        terminal.say(as_flag(error) if isinstance(error, ChoiceNeeded) else str(error), err=True)
        sys.exit(BAD_INPUT)


if __name__ == "__main__":
    main()
