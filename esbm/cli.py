"""The `esbm` command. docs/cli.md describes it."""

import json
import shlex
import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from esbm import __version__, archive
from esbm.commands import results, terminal
from esbm.commands.modelling import ModelChoice, choose_model, choose_settings
from esbm.commands.options import panel, with_options
from esbm.commands.reading import Inputs, as_flag, read_inputs
from esbm.errors import InputError
from esbm.fitting import Fit
from esbm.io import ChoiceNeeded, describe
from esbm.io.exports import Origin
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
    results.prepare(out)
    terminal.show_notes(run.network.notes + run.model.notes)
    _finish(run, threads, out, inputs.origin)


@app.command("keep-sampling")
def keep_sampling(
    run_file: Annotated[Path, typer.Argument(help="A run.esbm, or its folder.", metavar="RUN")],
    out: Annotated[
        Path | None, typer.Option(help="By default, the run's own folder.", metavar="DIR")
    ] = None,
    sweeps: Annotated[int | None, typer.Option(help="By default, until converged.")] = None,
    threads: Threads = None,
) -> None:
    """Continue a saved run's chains, and write its results again."""
    path = run_file / results.RUN if run_file.is_dir() else run_file
    run = archive.read_run(path)[0]
    origin = results.origin_beside(path, run)
    if run.finished or sweeps is not None:
        run = run.extended(sweeps)
    results.prepare(out or path.parent)
    _finish(run, threads, out or path.parent, origin)


def _finish(run: Run, threads: int | None, out: Path, origin: Origin) -> None:
    run = terminal.sample(run, threads)
    if not run.finished:
        results.write_unfinished(run, out / "stopped", origin)
        terminal.say(f"Stopped, and saved. {_to_go_on(out / 'stopped', out)}", err=True)
        raise typer.Exit(INTERRUPTED)
    result = Fit(run)
    with terminal.working("Working out the groups and writing the report"):
        written = results.write(result, out, origin)
    terminal.show_result(result)
    terminal.say(f"\nWrote {', '.join(written)} to {out}.")
    if not result.diagnostics.converged and len(result.draws) > 1:
        terminal.say(_to_go_on(out, out))


def _to_go_on(saved: Path, out: Path) -> str:
    words = ["esbm", "keep-sampling", str(saved), *["--out", str(out)] * (saved != out)]
    return f"To keep sampling, run: {shlex.join(words)}"


def main() -> None:
    try:
        sys.exit(app(standalone_mode=False) or 0)
    except ChoiceNeeded as question:
        message = as_flag(question)
    except InputError as error:
        message = str(error)
    except typer.TyperException as error:
        message = f"{error.format_message()} See --help."
    terminal.say(message, err=True)
    sys.exit(BAD_INPUT)


if __name__ == "__main__":
    main()
