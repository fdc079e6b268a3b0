"""The commands and their arguments."""

from pathlib import Path
from typing import Annotated

import typer

from cali import __version__
from cali.cli.options import (
    Alarms,
    Choice,
    Fitting,
    Learning,
    Pipeline,
    Reading,
    Timing,
    with_option_groups,
)
from cali.cli.terminal import FINDINGS, session
from cali.cli.watch import watch

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    epilog="Exit codes: 0 done, with or without findings; 1 an unexpected failure; 2 bad options, "
    "input or output path; 3 findings that --fail-on names; 130 interrupted; "
    "141 standard output was closed; 143 a watch was terminated.",
)

Data = Annotated[
    list[Path],
    typer.Argument(
        metavar="DATA...",
        help="A CSV, TSV, .xlsx, Parquet, TOA5, JSON Lines or Prometheus file, also as .gz or "
        ".zip. Several files, or a pattern such as 'logs/*.csv', are read as one.",
    ),
]
Graph = Annotated[
    Path | None, typer.Option(metavar="FILE", help="The causal graph. Without it, one is learned.")
]
Verdicts = Annotated[
    Path | None,
    typer.Option(
        metavar="FILE",
        help="What you know: the report's verdicts.csv, or findings.csv or episodes.csv with a "
        "column 'verdict' that says wrong, real or fine.",
    ),
]
Quiet = Annotated[bool, typer.Option("--quiet", "-q", help="Show no progress and no summary.")]


def _show_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"cali {__version__}")
        raise typer.Exit


@app.callback()
def overview(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Find which values in a table or a log are to blame for its anomalies, and whether each was
    recorded wrongly or the process changed.

    \b
    To try it:
      cali example
      cali explain plant.csv --graph plant.dot --out report/
      cali example --log
      cali explain plant-log.csv --graph plant-log.dot --out report/
    """


@app.command()
@with_option_groups
def explain(
    *,
    data: Data,
    graph: Graph = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="The folder for the results (cali-report).")
    ] = None,
    csv: Annotated[
        bool, typer.Option("--csv", help="Print the findings; write files only with --out.")
    ] = False,
    model: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Use a model saved by 'cali fit'.")
    ] = None,
    reference: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE",
            help="Learn what is normal from this healthy period: a file or a quoted pattern.",
        ),
    ] = None,
    target: Annotated[
        str | None, typer.Option(metavar="NAME", help="Rank the causes of what happened to it.")
    ] = None,
    repair_from: Annotated[
        float | None,
        typer.Option(
            metavar="P",
            help="Overwrite a measurement error from this probability up (0.9); 0 for all.",
        ),
    ] = None,
    verdicts: Verdicts = None,
    pipeline: Pipeline,
    quiet: Quiet = False,
    timing: Timing,
    choice: Choice,
    fitting: Fitting,
    learning: Learning,
    reading: Reading,
    alarms: Alarms,
) -> None:
    """Find the root causes, repair the table and write a report."""
    with session(quiet, output_is_data=csv or pipeline.json) as terminal:
        from cali.cli import commands

        request = commands.Request(
            data[0],
            graph,
            model,
            choice,
            fitting,
            learning,
            reading,
            repair_from,
            timing,
            reference,
            target,
            alarms,
            more_data=data[1:],
            verdicts=verdicts,
            pipeline=pipeline,
        )
        folder = out or (None if csv or pipeline.json else Path("cali-report"))
        failed = commands.explain(request, folder, csv, terminal)
    if failed:
        raise typer.Exit(FINDINGS)


@app.command()
@with_option_groups
def fit(
    *,
    data: Data,
    graph: Graph = None,
    out: Annotated[Path, typer.Option(metavar="FILE", help="The model's file.")] = Path(
        "model.cali"
    ),
    model: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Start from this model, and only learn the --verdicts."),
    ] = None,
    verdicts: Verdicts = None,
    quiet: Quiet = False,
    timing: Timing,
    choice: Choice,
    fitting: Fitting,
    learning: Learning,
    reading: Reading,
    alarms: Alarms,
) -> None:
    """Save a model of the table, for 'explain --model' on new data."""
    with session(quiet) as terminal:
        from cali.cli import commands

        request = commands.Request(
            data[0],
            graph,
            model,
            choice,
            fitting,
            learning,
            reading,
            timing=timing,
            alarms=alarms,
            more_data=data[1:],
            verdicts=verdicts,
        )
        commands.fit(request, out, terminal)


app.command()(watch)


@app.command()
@with_option_groups
def discover(
    *,
    data: Data,
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="A .dot, .csv, .gml or .graphml file. Without it, DOT is printed."
        ),
    ] = None,
    quiet: Quiet = False,
    choice: Choice,
    learning: Learning,
    reading: Reading,
) -> None:
    """Learn a causal graph, to check and edit."""
    with session(quiet, output_is_data=out is None) as terminal:
        from cali.cli import commands

        request = commands.Request(
            data[0],
            None,
            None,
            choice,
            Fitting(),
            learning,
            reading,
            timing=Timing(no_time=True),
            more_data=data[1:],
        )
        commands.discover(request, out, terminal)


@app.command()
def example(
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder to write to.")] = Path(),
    seed: Annotated[int, typer.Option(metavar="N", min=0, help="The random seed.")] = 0,
    force: Annotated[bool, typer.Option("--force", help="Replace files of these names.")] = False,
    log: Annotated[
        bool, typer.Option("--log", help="Write a log: plant-log.csv and .dot.")
    ] = False,
) -> None:
    """Write plant.csv and plant.dot, a made-up table and its graph."""
    with session() as terminal:
        from cali.cli import commands

        commands.example(out, seed, force, terminal, log)
