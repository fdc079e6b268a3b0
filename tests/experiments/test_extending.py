"""The example of docs/extending.md, as a user would run it."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

from experiments.reporting.tables import read_metrics

ROOT = Path(__file__).parents[2]
OUTSIDE = Path(__file__).parent / "outside"


def test_the_example_runs_from_a_copy_outside_the_repository(tmp_path):
    copy = shutil.copytree(OUTSIDE, tmp_path / "study")
    arguments = "--config-dir conf experiment=boiler profile=quick workers=0 track=false"
    environment = os.environ | {"PYTHONPATH": os.pathsep.join([".", str(ROOT)])}
    command = [sys.executable, "-m", "experiments", *arguments.split()]
    subprocess.run(command, cwd=copy, env=environment, check=True)

    table = read_metrics(copy / "outputs/boiler/metrics.csv")
    recall = table.query("metric == 'top_k_recall' and setting == '8'").groupby("method").value
    assert recall.mean()["median_distance"] > 0.9 > 0.5 > recall.mean()["chance"]
    assert (copy / "outputs/boiler/by_error.pdf").exists()


def test_the_page_quotes_the_example():
    sources = [path.read_text() for path in OUTSIDE.rglob("*") if path.suffix in (".py", ".yaml")]
    page = (ROOT / "docs/extending.md").read_text()
    blocks = re.findall(r"```(?:python|yaml)\n(.*?)```", page, re.DOTALL)
    assert blocks and all(any(block in source for source in sources) for block in blocks)
