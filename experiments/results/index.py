"""The README of the results."""

import json
from pathlib import Path

import pandas as pd

from cali.io.atomic import write_atomically
from experiments.reporting.typeset import MARKDOWN
from experiments.results.catalogue import folders_in, question_of

HEADING = """\
# Results

`make paper` reruns the experiments, and `make figures` redraws the figures, the tables and
this page from the CSV files here. One experiment runs as `python run.py experiment=NAME`.
A star means that a method is given the true graph.

| Experiment | Question | Seeds | Figures | Tables | Commit |
|---|---|---|---|---|---|
"""


def write_index(results: Path) -> Path:
    lines = [f"| {' | '.join(_cells(results / name))} |\n" for name in folders_in(results)]
    write_atomically(results / "README.md", HEADING + "".join(lines))
    return results / "README.md"


def _cells(folder: Path) -> list[str]:
    provenance = json.loads((folder / "provenance.json").read_text(encoding="utf-8"))
    origins = [*provenance.get("methods", {}).values(), provenance]
    commits = (origin["commit"].partition("-") for origin in origins)
    short = ", ".join(dict.fromkeys(commit[:7] + dash + dirty for commit, dash, dirty in commits))
    seeds = {seed for path in folder.glob("*.csv") for seed in pd.read_csv(path).get("seed", ())}
    return [
        f"[`{folder.name}`]({folder.name})",
        question_of(folder.name).translate(MARKDOWN),
        str(len(seeds) or ""),
        _links(folder, ".png", ".pdf", "PDF"),
        _links(folder, ".md", ".tex", "LaTeX"),
        f"[{short}]({folder.name}/provenance.json)",
    ]


def _links(folder: Path, suffix: str, twin: str, twin_label: str) -> str:
    return ", ".join(
        f"[{stem}]({folder.name}/{stem}{suffix}) ([{twin_label}]({folder.name}/{stem}{twin}))"
        for stem in sorted(path.stem for path in folder.glob(f"*{suffix}"))
    )
