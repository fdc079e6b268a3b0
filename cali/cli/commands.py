"""What the commands do."""

import io
import shlex
import tempfile
from contextlib import AbstractContextManager
from functools import cache
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd

import cali
from cali.cli.destinations import check_destination, is_same_file
from cali.cli.findings import write_findings
from cali.cli.outputs import Outcome, Plan, plan_extras
from cali.cli.pipelines import json_summary, kinds_to_fail_on
from cali.cli.request import Prepared, Request
from cali.cli.summary import say_results, tell_outcomes
from cali.cli.terminal import Terminal, write_output
from cali.cli.verdicts import check_hold_no_verdicts, file_rows, keep_given_digits, of_table
from cali.errors import InputError
from cali.example import plant, plant_log
from cali.inputs.quality import graded
from cali.inputs.tables import Chosen
from cali.io.atomic import atomic_files, write_atomically
from cali.io.graphs import graph_to_dot, write_graph
from cali.io.tables.held_repairs import with_writable_repairs
from cali.io.tables.patterns import in_words
from cali.io.tables.table import Table
from cali.io.tables.writing import write_repaired
from cali.io.verdicts import read_verdicts
from cali.results.explanation import Explanation, PosteriorExplanation
from cali.results.wording import counted

RESULTS = {
    "report.html": "the report: open it in a browser",
    "findings.csv": "one line for each value to blame",
    "repaired.csv": "the table with the repairs applied",
    "graph.dot": "the graph that was used",
}


def explain(request: Request, out: Path | None, csv: bool, terminal: Terminal) -> bool:
    """Returns whether there are findings of a kind to fail on."""
    if csv and request.pipeline.json:
        raise InputError("--csv and --json both take standard output. Leave one of them out.")
    failing = kinds_to_fail_on(request.pipeline.fail_on)
    verdicts = request.verdicts and read_verdicts(request.verdicts)
    targets, listing = {} if out is None else _targets(request, out, terminal), {}
    job = _prepare(request, terminal, will_repair=True)
    table, model = job.table, job.estimator
    with _announcing_compilation(terminal):
        if job.training is not None:
            _fit(model, Chosen(job.training, job.outside), terminal)
        with terminal.step(f"Explaining {counted(len(job.frame), 'row')}"):
            frame = job.frame.set_axis(_row_labels(request, table))
            explanation = model.explain(frame, *[of_table(verdicts, table)] if verdicts else ())
            if isinstance(explanation, PosteriorExplanation):
                keep_given_digits(table, explanation)
            explanation, unwritten = with_writable_repairs(table, explanation)
            job.notes.extend(unwritten)
            findings = io.BytesIO()
            outcomes: list[Outcome] = [write_findings(findings, table, explanation), unwritten]
            warnings = explanation.warnings
        if table.spelling_notes:
            job.notes.extend(late := table.spelling_notes_after(explanation.repaired))
            outcomes.append(late)
        if out is not None:
            with terminal.step(f"Writing to {out}", writes=True):
                page = _page(request, job, explanation, terminal)
                plan = plan_extras(out, request.inputs, table, explanation)
                listing = {path: RESULTS[name] for name, path in targets.items()} | plan.listing
                texts = {"findings.csv": findings.getvalue(), "report.html": page.encode()}
                outcomes += _write_results(targets, plan, texts, table, explanation)
            for path in plan.obstructed:
                terminal.warn(
                    f"{path} was not written: the file of that name is an input or your own, and "
                    "is left as it is. Move it, or change --out."
                )
    terminal.after_error = ""
    tell_outcomes(outcomes, terminal)
    for warning in warnings:
        terminal.warn(str(warning))
    if csv:
        write_output(findings.getvalue())
    n_failing = int(explanation.findings["kind"].isin(failing).sum())
    if request.pipeline.json:
        write_output(json_summary(explanation, job.notes, listing, n_failing > 0))
    say_results(job, explanation, listing, terminal)
    if n_failing:
        terminal.note(f"--fail-on names the kind of {counted(n_failing, 'finding')}.")
    return n_failing > 0


def fit(request: Request, out: Path, terminal: Terminal) -> None:
    if request.model and not request.verdicts:
        raise InputError(
            "With --model, fit only learns verdicts. Give --verdicts, or leave it out."
        )
    check_destination(out, request.inputs)
    verdicts = request.verdicts and read_verdicts(request.verdicts)
    job = _prepare(request, terminal, for_other_rows=True)
    with _announcing_compilation(terminal):
        if job.training is not None:
            _fit(job.estimator, Chosen(job.frame, job.outside), terminal)
        if verdicts:
            n_given = sum(line.answer is not None for line in verdicts.lines)
            with terminal.step(f"Learning from {counted(n_given, 'verdict')}"):
                job.estimator.learn(job.frame, of_table(verdicts, job.table))
    job.estimator.save(out)
    terminal.say(f"Saved a model of {counted(job.table.frame.shape[1], 'column')}. To use it:")
    zone = request.timing.time_zone  # it describes the file, and so is not saved
    options = ["--model", str(out), *(["--time-zone", zone] if zone else [])]
    terminal.say(f"  cali explain NEW_DATA {shlex.join(options)}")


def discover(request: Request, out: Path | None, terminal: Terminal) -> None:
    if out is not None:
        check_destination(out, request.inputs)
        with tempfile.TemporaryDirectory() as folder:  # is there a format of this name?
            try:
                write_graph(nx.DiGraph([("a", "b")]), Path(folder, out.name))
            except InputError as error:
                raise InputError(str(error).replace(folder, str(out.parent))) from error
    job = _prepare(request, terminal, with_outside=False)
    frame, model = job.frame, job.estimator
    settings = ("required_edges", "forbidden_edges", "order", "random_state")
    with _announcing_compilation(terminal), terminal.step("Learning the graph"):
        graph = cali.learn_graph(Chosen(frame), **{name: getattr(model, name) for name in settings})
    if out is None:
        write_output(graph_to_dot(graph).encode())
    else:
        write_graph(graph, out)
    terminal.say(
        f"Learned {counted(len(graph.edges), 'edge')} between {counted(len(graph), 'column')}"
        f"{f' and wrote them to {out}' if out else ''}. Data alone may not settle their "
        "directions: check them, then give the graph to 'cali explain' with --graph."
    )


def example(out: Path, seed: int, force: bool, terminal: Terminal, log: bool = False) -> None:
    made, stem = (plant_log(seed), "plant-log") if log else (plant(seed), "plant")
    files = {
        out / f"{stem}.csv": made.frame.to_csv(index=False, lineterminator="\n").encode(),
        out / f"{stem}.dot": graph_to_dot(made.graph).encode(),
    }
    for path, content in files.items():
        check_destination(path)
        if not force and path.exists() and path.read_bytes() != content:
            raise InputError(f"{path} exists. Choose a folder with --out, or give --force.")
    for path, content in files.items():
        write_atomically(path, content)
    data, graph = (shlex.quote(str(path)) for path in files)
    kinds = made.planted["kind"].value_counts()
    content_words = (
        "minutes of a made-up plant, in which three sensors fail for a while and the process is "
        "upset once"
        if log
        else f"batches of a made-up plant, with {kinds['measurement']} values recorded wrongly "
        f"and {kinds['mechanistic']} changes in the process"
    )
    terminal.say(f"Wrote {data} and {graph}: {len(made.frame):,} {content_words}. To find them:")
    terminal.say(f"  cali explain {data} --graph {graph} --out report/")


def _targets(request: Request, out: Path, terminal: Terminal) -> dict[str, Path]:
    targets = {name: out / name for name in RESULTS}
    if is_same_file(targets["graph.dot"], request.graph):
        del targets["graph.dot"]  # an earlier run's graph, edited: it is the graph used already
    check_hold_no_verdicts(out / name for name in ("findings.csv", "episodes.csv"))
    for path in targets.values():
        check_destination(path, request.inputs)
    if any(path.exists() for path in targets.values()):
        terminal.after_error = f"The results in {out} are those of an earlier run."
    return targets


def _prepare(
    request: Request,
    terminal: Terminal,
    for_other_rows: bool = False,
    with_outside: bool = True,
    will_repair: bool = False,
) -> Prepared:
    with terminal.step(f"Reading {request.data_name}"):
        job = request.prepare(for_other_rows, with_outside)
    if will_repair:  # the repairs decide which spellings stay apart
        job.notes[:] = [it for it in job.notes if it not in job.table.spelling_notes.values()]
    for note in job.notes:
        terminal.note(note)
    return job


def _row_labels(request: Request, table: Table) -> pd.Index:
    """The ids that the user named, if they tell the rows apart, and else the file's lines."""
    if (name := request.choice.id_column) is not None:
        ids = pd.Index(table.text(name, np.arange(len(table.frame))), name=name)
        if ids.is_unique:
            return ids
    if (origin := table.cells.origin).files:
        return pd.Index(origin.labels(table.frame.index.to_numpy()), name=origin.row_name)
    return table.frame.index


def _fit(model: Any, chosen: Chosen, terminal: Terminal) -> None:
    task = (
        "Learning the graph and what is normal"
        if model.graph is None
        else "Learning what is normal"
    )
    n_others = len(graded(chosen.frame))
    n_others += sum(getattr(model, axis, None) is not None for axis in ("time", "series"))
    with terminal.step(f"{task} in {counted(chosen.frame.shape[1] - n_others, 'column')}"):
        model.fit(chosen)


def _announcing_compilation(terminal: Terminal) -> AbstractContextManager[None]:
    from cali.runtime.machine_code import on_compiling

    @cache
    def announce() -> None:
        terminal.progress("Compiling for this machine, which happens once ...")

    return on_compiling(announce)


def _page(request: Request, job: Prepared, explanation: Explanation, terminal: Terminal) -> str:
    from cali.report import render_report

    return render_report(
        job.estimator,
        explanation,
        title=in_words([it.name for it in request.data_files]).encode(errors="replace").decode(),
        notes=[*job.notes, *terminal.warnings],
        row_name=str(explanation.scores.index.name),
        file_rows=file_rows(job.table),
        target=job.target,
    )


def _write_results(
    targets: dict[str, Path],
    plan: Plan,
    texts: dict[str, bytes],
    table: Table,
    result: Explanation,
) -> list[Outcome]:
    """All take their places or none, so that two runs are never mixed."""
    with atomic_files([*targets.values(), *plan.written], remove=plan.stale) as opened:
        files = {name: opened[path] for name, path in targets.items()}
        for name, text in texts.items():
            files[name].write(text)
        if "graph.dot" in files:
            files["graph.dot"].write(graph_to_dot(result.graph).encode())
        neutralised = write_repaired(files["repaired.csv"], table, result)
        return [neutralised, *plan.write(opened, table, result)]
