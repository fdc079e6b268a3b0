"""Which edits to the project make which results stale."""

import sys
from functools import cache
from pathlib import Path

import pytest

import cali
import cali.io
from baselines.base import Task
from baselines.detection.isolation_forest import IsolationForest
from baselines.discovery.cali_graph import CaliGraph
from baselines.discovery.true_graph import TrueGraph
from baselines.localization.cali import Cali
from baselines.localization.cali_plus import CaliPlus
from baselines.localization.scm import SCMAttribution
from baselines.logs.cali_time import CaliTime
from data_gen.logs.dynamic import DynamicLog
from data_gen.synthetic import Synthetic
from experiments.planning import code_hash as hashing
from experiments.planning.fingerprints import (
    COMMAND,
    RUNNER,
    fingerprint,
    modules_of,
    settings_hash,
)
from experiments.planning.imports import _home
from experiments.planning.plan import make_plan
from experiments.planning.sources import FirstRows
from experiments.results.catalogue import composed
from experiments.running.units import Unit, granted_recordings, granted_truth

ROOT = Path(cali.__file__).parents[1]
TABLE, LOG = Synthetic(n_rows=200, n_nodes=4), FirstRows(DynamicLog(), 300)
PLUS = {"cali_plus_star", "cali_plus"}
PAPER = {"cali_star", "cali", "scm_star"}


@cache
def subjects():
    setting = make_plan(composed("rca_synth")).settings[0]
    tables = {name: (setting.source, method) for name, method in setting.methods.items()}
    return tables | {"log": (LOG, CaliTime())}


@pytest.fixture
def stale_after(monkeypatch):
    """The methods whose fingerprints change with an edit. Their keys in the store change alike."""

    def identities():
        hashing._code_hash.cache_clear()
        return {
            name: (fingerprint([source, step], RUNNER)["code"], Unit(source, 0, step).key)
            for name, (source, step) in subjects().items()
        }

    def edit(pattern):
        files, before = set(ROOT.glob(pattern)), identities()
        assert files
        text, tree = hashing._text_hash, hashing._tree_hash

        def edited_tree(name):
            its = {hashing.source_of(name), *hashing.files_named_by(name)}
            return "edited" if its & files else tree(name)

        monkeypatch.setattr(hashing, "_text_hash", lambda p: "edited" if p in files else text(p))
        monkeypatch.setattr(hashing, "_tree_hash", edited_tree)
        after = identities()
        codes, keys = ({m for m in before if before[m][k] != after[m][k]} for k in range(2))
        assert codes == keys
        return codes

    yield edit
    hashing._code_hash.cache_clear()


@pytest.mark.parametrize(
    ("pattern", "stale"),
    [
        ("cali/series/**/*.py", {"log"}),
        ("cali/estimators/logs/*.py", {"log"}),
        ("cali/series/kind_weights.csv", {"log"}),
        ("cali/watch/*.py", set()),
        ("cali/io/*.py", set()),
        ("cali/io/tables/*.py", set()),
        ("cali/io/models/*.py", set()),
        ("cali/io/graphs/dot.py", set()),
        ("cali/report/**/*.*", set()),
        ("cali/cli/*.py", set()),
        ("cali/released.py", set()),
        ("cali/estimators/tables/cali_plus.py", PLUS),
        ("cali/inference/em.py", PLUS | {"log"}),
        ("cali/discovery/**/*.py", PLUS | {"log"}),
        ("cali/model/mechanisms/*.py", PLUS | {"log"}),
        ("cali/estimators/paper.py", PAPER),
        ("cali/io/graphs/objects.py", PAPER | PLUS | {"log"}),  # through a service
    ],
)
def test_an_edit_makes_stale_just_the_methods_that_run_it(pattern, stale, stale_after):
    assert stale_after(pattern) == stale


@pytest.mark.parametrize(
    ("source", "step"),
    [
        (TABLE, Cali(TrueGraph())),
        (TABLE, SCMAttribution(TrueGraph(), IsolationForest())),
        (TABLE, CaliPlus(TrueGraph())),
        (TABLE, CaliPlus(CaliGraph())),
        (LOG, CaliTime(graph_given=True)),
        (LOG, CaliTime(monitor=True)),
    ],
)
def test_every_function_that_a_method_calls_is_in_its_fingerprint(source, step):
    dataset, called = source.generate(0), set()
    granted = {need: granted_truth(dataset, need) for need in step.needs}
    task = Task(dataset.frame, 0, granted, None, granted_recordings(dataset, step.needs))
    step.run(task)  # so that no import is traced
    previous = sys.gettrace()
    sys.settrace(lambda frame, *_: called.add(frame.f_code.co_filename))
    try:
        step.run(task)
    finally:
        sys.settrace(previous)
    ours = {path for path in map(Path, called) if path.is_relative_to(ROOT / "cali")}
    lazy = {path for path in ours if path.name == "__init__.py"}  # see the next test
    assert len(ours) > 10
    assert ours - lazy <= set(hashing.source_files(modules_of([source, step])).values())


@pytest.mark.parametrize("package", [cali, cali.io])
def test_each_lazy_attribute_is_traced_to_where_it_really_is(package):
    for name in package.__all__:
        assert _home(package.__name__, name) == getattr(package, name).__module__


@pytest.mark.parametrize("modules", [[COMMAND], ["toy_methods", "baselines.localization.cali"]])
def test_the_command_and_a_users_method_may_read_and_write_files(modules, journal):
    assert {"cali.io.graphs.dot", "cali.io.models.archive"} <= set(hashing.source_files(modules))


def test_the_hash_of_settings_keeps_the_form_in_which_it_was_published():
    assert settings_hash([{"3": (None, TrueGraph())}, ("f1",)]) == "f5a50ba7847c9ea0"
