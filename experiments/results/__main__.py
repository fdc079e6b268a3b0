"""Rerun the experiments, publish finished runs, redraw them, or list or recheck what is stale."""

import argparse
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

from experiments.errors import ConfigError
from experiments.planning.plan import check_names
from experiments.results.catalogue import experiment_names, folders_in
from experiments.results.doc_tables import rewrite_docs
from experiments.results.publish import publish
from experiments.results.redraw import redraw_all
from experiments.tracking.passwords import masked_output

RERUN = 'Rerun with: make paper ONLY=NAME OVERRIDES="only=[METHODS]"'


def main(arguments: Sequence[str] | None = None) -> None:
    with masked_output():  # a mistyped option is quoted with its value
        options = _parser().parse_args(arguments)
    try:
        problems = options.command(options)
    except ConfigError as error:
        problems = [str(error)]
    except KeyboardInterrupt:
        problems = ["Interrupted. The same command resumes from the units that finished."]
    if problems:
        sys.exit("\n".join(problems))


def _paper(options: argparse.Namespace) -> list[str]:
    names = _chosen(options.names, experiment_names())
    names.sort(key=lambda name: name == "speed")  # the only one that cannot resume
    finished, problems = [], []
    for name in names:
        overrides = [f"experiment={name}", f"output_dir='{options.output_dir}'", *options.set]
        if subprocess.run([sys.executable, "-m", "experiments", *overrides]).returncode:
            problems.append(f"{name}: the run failed, so it was not published.")
        else:
            finished.append(name)
    return problems + _publish_and_redraw(options, finished)


def _publish(options: argparse.Namespace) -> list[str]:
    return _publish_and_redraw(options, _chosen(options.names, folders_in(options.output_dir)))


def _figures(options: argparse.Namespace) -> list[str]:
    return _redraw(options.results, _chosen(options.names, folders_in(options.results)))


def _stale(options: argparse.Namespace) -> list[str]:
    from experiments.results.stale import report, stale_methods  # which imports every method

    names = _chosen(options.names, experiment_names())
    found = {name: stale_methods(name, options.results) for name in names}
    lines = [report(name, reasons) for name, reasons in found.items() if reasons]
    sys.stdout.write("".join(f"{line}\n" for line in lines))
    advice = f"`make recheck` clears other code that gives the same numbers. {RERUN}"
    return [f"{len(lines)} of {len(names)} experiments are stale. {advice}"] if lines else []


def _recheck(options: argparse.Namespace) -> list[str]:
    from experiments.results.recheck import recheck
    from experiments.results.stale import report

    names = _chosen(options.names, experiment_names())
    outcomes = recheck(names, options.results, options.output_dir / "store")
    for name in dict.fromkeys(outcome.experiment for outcome in outcomes):
        its = {o.method: o.check.objection or "cleared" for o in outcomes if o.experiment == name}
        sys.stdout.write(f"{report(name, its)}\n")
    n_left = sum(bool(outcome.check.objection) for outcome in outcomes)
    sys.stdout.write(f"Cleared {len(outcomes) - n_left} of {len(outcomes)} stale methods.\n")
    return [f"{n_left} method(s) stay stale. {RERUN}"] if n_left else []


def _publish_and_redraw(options: argparse.Namespace, names: list[str]) -> list[str]:
    published, problems = [], []
    for name in names:
        try:
            publish(options.output_dir / name, options.results / name)
            published.append(name)
        except (ConfigError, OSError) as error:
            problems.append(f"{name}: not published. {error}")
    return problems + (_redraw(options.results, published) if published else [])


def _redraw(results: Path, names: list[str]) -> list[str]:
    return redraw_all(results, names) + rewrite_docs(results)


def _chosen(names: list[str], known: list[str]) -> list[str]:
    chosen = [part for name in names for part in name.split(",") if part] or known
    check_names("experiments", chosen, known)
    return list(dict.fromkeys(chosen))


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="python -m experiments.results", description=__doc__)
    commands = parser.add_subparsers(required=True)
    for name, command, purpose in [
        ("paper", _paper, "run the experiments, then publish those that succeeded"),
        ("publish", _publish, "copy finished runs to the results, and draw them"),
        ("figures", _figures, "redraw the figures, tables and index from the results alone"),
        ("stale", _stale, "list the methods whose code or settings changed since they ran"),
        ("recheck", _recheck, "clear the stale methods that give a sample of their numbers again"),
    ]:
        sub = commands.add_parser(name, help=purpose, description=purpose)
        sub.set_defaults(command=command)
        if command in (_paper, _publish, _recheck):
            sub.add_argument("output_dir", type=Path, help="the folder of the runs")
        sub.add_argument("names", nargs="*", help="experiments; by default all")
        sub.add_argument("--results", type=Path, default="results", help="default: results")
        if command is _paper:
            sub.add_argument(
                "--set", action="append", default=[], metavar="KEY=VALUE", help="for every run"
            )
    return parser


if __name__ == "__main__":
    main()
