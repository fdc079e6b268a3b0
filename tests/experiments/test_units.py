import builtins
import sys
from dataclasses import dataclass, replace
from types import SimpleNamespace

import numpy as np
import pytest

from baselines.base import Need, Prediction
from cali.io.atomic import write_atomically
from data_gen.synthetic import Synthetic
from experiments.running.stopwatch import Stopwatch
from experiments.running.store import Store
from experiments.running.units import Unit, run_unit

SOURCE = Synthetic(n_rows=100, n_nodes=4)
clock = SimpleNamespace(now=0.0)


@dataclass(frozen=True)
class Probe:
    """Takes `seconds` on the test's clock, and returns what it and the steps it uses were given."""

    needs: frozenset = frozenset()
    uses: tuple = ()
    seconds: float = 0

    def run(self, task):
        clock.now += self.seconds
        inner = [task.shared(step) for step in self.uses]
        seen = SimpleNamespace(seed=task.seed, granted=task.granted, frame=task.frame.copy())
        task.frame.iloc[:] = 0.0
        return SimpleNamespace(**vars(seen), inner=inner)


@dataclass(frozen=True)
class Constant:
    value: float
    shape: tuple
    needs = frozenset()

    def run(self, task):
        return Prediction(scores=np.full(self.shape, self.value))


@pytest.fixture
def store(tmp_path):
    return Store(tmp_path)


def test_each_step_gets_only_the_truth_that_it_declared(store):
    outer = Probe(frozenset(Need), uses=(Probe(frozenset({Need.ROWS})),))
    result, dataset = run_unit(Unit(SOURCE, 0, outer), store).result, SOURCE.generate(0)
    assert set(result.inner[0].granted) == {Need.ROWS}
    assert set(result.granted[Need.GRAPH].edges) == set(dataset.graph.edges)
    assert list(result.granted[Need.ROWS]) == [
        i for i in range(100) if dataset.root_causes[i].any()
    ]
    assert result.granted[Need.CONTAMINATION] == len(result.granted[Need.ROWS]) / 100
    assert result.granted[Need.RATES].equals(dataset.rates)
    assert result.frame.equals(dataset.frame), "a step's changes to its table reached another"


def test_truth_cannot_be_had_through_a_shared_step(store):
    with pytest.raises(LookupError, match="must include: graph"):
        run_unit(Unit(SOURCE, 0, Probe(uses=(Probe(frozenset({Need.GRAPH})),))), store)


def test_a_step_has_one_seed_as_a_method_and_as_a_shared_step(tmp_path):
    alone = run_unit(Unit(SOURCE, 0, Probe()), Store(tmp_path / "a")).result
    outer = run_unit(Unit(SOURCE, 0, Probe(uses=(Probe(),))), Store(tmp_path / "b")).result
    assert alone.seed == outer.inner[0].seed != outer.seed


def test_the_key_and_seed_follow_the_identity_and_only_the_key_follows_the_code(monkeypatch):
    unit = Unit(SOURCE, 0, Probe())
    others = [
        replace(unit, seed=1),
        replace(unit, step=Probe(seconds=1)),
        replace(unit, source=replace(SOURCE, strength=5)),
    ]
    key, seed = unit.key, unit.step_seed
    assert all(other.key != key and other.step_seed != seed for other in others)
    monkeypatch.setattr("experiments.running.units.code_hash", lambda modules: "edited")
    assert unit.key != key
    assert unit.step_seed == seed


def test_a_shared_step_counts_once_toward_each_method_that_uses_it(store, monkeypatch):
    monkeypatch.setattr("experiments.running.stopwatch.perf_counter", lambda: clock.now)
    detector = Probe(seconds=100)
    graph = Probe(seconds=10, uses=(detector,))
    started = clock.now
    assert run_unit(Unit(SOURCE, 0, Probe(seconds=1, uses=(graph, detector))), store).seconds == 111
    assert run_unit(Unit(SOURCE, 0, Probe(seconds=2, uses=(graph,))), store).seconds == 112
    assert clock.now - started == 113


def test_importing_a_library_is_not_timed(tmp_path, monkeypatch):
    monkeypatch.setattr("experiments.running.stopwatch.perf_counter", lambda: clock.now)
    monkeypatch.setitem(sys.modules, "test_clock", clock)
    (tmp_path / "slow_library.py").write_text("import test_clock\ntest_clock.now += 50")
    monkeypatch.syspath_prepend(tmp_path)
    started, plain_import = clock.now, builtins.__import__
    with Stopwatch() as stopwatch:
        import slow_library

        slow_library.test_clock.now += 2
    assert (clock.now - started, stopwatch.seconds) == (52, 2)
    assert builtins.__import__ is plain_import


@pytest.mark.parametrize(
    ("step", "message"),
    [(Constant(1, (1, 4)), "has shape"), (Constant(np.nan, (100, 4)), "not finite")],
)
def test_a_malformed_prediction_is_refused_and_not_stored(store, step, message):
    unit = Unit(SOURCE, 0, step)
    with pytest.raises(ValueError, match=message):
        run_unit(unit, store)
    assert store.load(unit.key) is None


def test_a_damaged_record_is_computed_again(store):
    unit = Unit(SOURCE, 0, Constant(1, (100, 4)))
    run_unit(unit, store)
    (path,) = store.folder.rglob("*.gz")
    path.write_bytes(path.read_bytes()[:-20])
    assert store.load(unit.key) is None
    run_unit(unit, store)
    assert store.load(unit.key).result.scores.sum() == 400


def test_a_write_that_fails_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch):
    def full_disk(descriptor):
        raise OSError("No space left on device")

    path = tmp_path / "metrics.csv"
    write_atomically(path, "old")
    monkeypatch.setattr("os.fsync", full_disk)
    with pytest.raises(OSError, match="No space"):
        write_atomically(path, "new")
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]
