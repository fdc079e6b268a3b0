"""The command `cali watch` and its arguments."""

from pathlib import Path
from typing import Annotated

import typer

from cali.cli.options import Reading, Timing, with_option_groups
from cali.cli.stopping import Stop
from cali.cli.terminal import session


@with_option_groups
def watch(
    *,
    log: Annotated[
        Path,
        typer.Argument(metavar="LOG", help="A text file that grows, or - for standard input."),
    ],
    model: Annotated[Path, typer.Option(metavar="FILE", help="A log's model, from 'cali fit'.")],
    state: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Keep the place here, to go on from it.")
    ] = None,
    once: Annotated[bool, typer.Option("--once", help="Handle what is there, and exit.")] = False,
    timing: Timing,
    reading: Reading,
) -> None:
    """Follow a live log, and print a line when an episode opens or closes."""
    stop = Stop()
    with stop.on_signals(), session(output_is_data=True) as terminal:
        from cali.cli.watching import watch_log

        watch_log(log, model, state, once, timing, reading, terminal, stop)
