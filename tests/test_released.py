"""What was released still works. `released_names.txt` lists its modules, and never changes."""

import inspect
import pickle
import subprocess
import sys
from importlib import import_module
from importlib.resources import files
from importlib.util import find_spec
from operator import attrgetter
from pathlib import Path

from hydra import compose, initialize_config_module
from numba import njit

import cali
from baselines.localization.chance import Chance
from data_gen.synthetic import Synthetic
from experiments.planning.code_hash import dependencies
from experiments.results.catalogue import experiment_files
from experiments.running.units import Unit

ROOT = Path(__file__).parents[1]
LINES = map(str.split, (ROOT / "tests/released_names.txt").read_text().splitlines())
RELEASED = {module: names for module, *names in LINES}
SCRIPTS = {"cali.__main__", "baselines.localization.dowhy_script"}  # importing runs them
COMMANDS = "cali.cli.app"  # whose functions take their options from a decorator


def test_modules_functions_classes_and_arguments():
    broken = []
    for module in RELEASED:
        assert find_spec(module), module
        if module in SCRIPTS:
            continue
        loaded = import_module(module)
        if ".kernels." in module:  # the insides of the machine code
            continue
        for entry in RELEASED[module]:
            name, _, arguments = entry.removesuffix(")").partition("(")
            found = attrgetter(name)(loaded)
            if arguments and module != COMMANDS:
                wanted, present = arguments.split(","), inspect.signature(found).parameters
                if [argument for argument in present if argument in wanted] != wanted:
                    broken.append(f"{module}.{entry}")
    assert not broken


def test_an_old_path_gives_the_very_same_objects():
    assert import_module("cali.threads") is import_module("cali.runtime.threads")
    assert import_module("cali.explanation").KINDS[0] == "clean"
    assert cali.plus.CALIPlus is cali.CALIPlus
    assert pickle.loads(b"ccali.explanation\nExplanation\n.") is cali.Explanation
    assert "cali.inference.em" in dependencies("cali.plus")


def test_the_released_pipelines_still_compile():
    linking = import_module("cali.linking")
    inner = njit(pipeline_class=linking.callee_pipeline())(lambda x: 2 * x)
    assert njit(pipeline_class=linking.KernelCompiler)(lambda x: inner(x) + 1)(3) == 7


def test_a_moved_module_still_runs_as_a_command():
    line = [sys.executable, "-m", "experiments.merge", "--help"]
    assert "cali-merge" in subprocess.check_output(line, cwd=ROOT, text=True)


def test_a_unit_keeps_its_seed():
    assert Unit(Synthetic(), 3, Chance()).step_seed == 1441468953


def test_every_grouped_experiment_has_its_short_name():
    short = {path.name for path in (files("conf") / "short_names/experiment").iterdir()}
    grouped = (path for path in experiment_files().values() if path.parent.name != "experiment")
    assert short == {path.name for path in grouped}
    with initialize_config_module("conf", version_base="1.3"):
        assert "cali_plus" in compose("config", ["experiment=rca_synth"]).methods


def test_a_search_path_of_ones_own_keeps_the_names(tmp_path):
    option = f"hydra.searchpath=['file://{tmp_path}']"
    line = [sys.executable, "run.py", "experiment=rca_synth", option, "--cfg", "job"]
    assert "cali_plus" in subprocess.check_output(line, cwd=ROOT, text=True)
