"""`cali-merge DIR`: the jobs of sweeps as one table and one MLflow store."""

from __future__ import annotations

import argparse
import shlex
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from cali.runtime.extras import require
from experiments.tracking.passwords import masked_output, masked_text

if TYPE_CHECKING:
    from experiments.running.gathering import Merged


def main() -> None:
    parser = argparse.ArgumentParser(
        prog="cali-merge",
        description="Merge the jobs of sweeps into DIR/merged.csv and one MLflow store. "
        "The exit status is 1 if a job has failed or not finished.",
    )
    parser.add_argument("folder", metavar="DIR", type=Path, help="the output_dir of the sweeps")
    parser.add_argument(
        "--tracking-uri",
        metavar="URI",
        help="in place of the jobs' own, whose password is not saved",
    )
    with masked_output():
        _merge(parser.parse_args())


def _merge(arguments: argparse.Namespace) -> None:
    try:
        require("hydra", extra="bench")
    except ImportError as error:
        sys.exit(str(error))

    from experiments.errors import ConfigError
    from experiments.running.gathering import merge_jobs

    try:
        merged = merge_jobs(arguments.folder.expanduser().resolve(), arguments.tracking_uri)
    except (ConfigError, OSError) as error:
        sys.exit(masked_text(str(error)))
    _report(merged)


def _report(merged: Merged) -> None:
    if merged.moved:
        sys.stdout.write(f"MLflow now finds its artifacts in {merged.table.parent}.\n")
    if merged.n_jobs:
        sys.stdout.write(
            f"{merged.n_merged} of {merged.n_jobs} jobs are in {merged.table}; "
            f"{merged.n_tracked} added to MLflow.\n"
        )
    if merged.problems:
        lines = [
            f"  {shlex.quote(str(job))}: {masked_text(what)}"
            for job, what in merged.problems.items()
        ]
        advice = "Run these again, or delete a record to forget its job."
        sys.exit("\n".join([f"{len(lines)} job(s) incomplete:", *lines, advice]))


if __name__ == "__main__":
    main()
