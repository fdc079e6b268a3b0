"""Every kernel refuses arguments that would take it outside its arrays."""

import copy
from dataclasses import replace

import numpy as np
import pytest

import cali
from cali.example import plant, plant_log
from cali.model.kernels.curves import interpolate
from cali.model.row_mixtures.regimes import WHOLE, Layout, RowMixture
from cali.runtime.kernels import KERNELS, Kernel, kernel, takes
from cali.runtime.signatures import Array, Vector, flattened, grouped, parts_of
from cali.series.kernels.mixture import add_moments
from cali.series.mixtures import workspace

# Sizes that no other size fixes. Any of them will do, or any that holds what the indices name.
FREE = {
    "add_moments": {("x", 1)},
    "estimate_trailing": {("signals", 0), ("model.profiles", 0)},
    "fill_residuals_and_spreads": {("values", 0)},
    "find_terms": {("signals", 0), ("profiles", 0), ("x", 1)},
    "fit_mixture": {("mixture", 0), ("lines", 0)},
    "hold_marks": {("signals", 0), ("marks", 1)},
    "mark_trailing": {("signals", 0), ("model.profiles", 0), ("marks", 1)},
    "mixture_densities": {("mixture", 0)},
    "scan": {("signals", 0), ("model.profiles", 0)},
    "shape_log_densities": {("places", 0)},
    "standard_histogram": {("values", 0), ("counts", 0)},
}
REFUSAL = "The kernel .* cannot run"


@pytest.fixture(scope="module")
def fitted():
    """A model of a table and one of a log, each with its rows, and a real call of every kernel."""
    calls, run = {}, Kernel.__call__

    def record(self, *arguments):
        values = flattened(arguments)
        fullness = sum(np.size(it) > 0 for it in values)
        if fullness > calls.get(self.name, (0,))[0]:
            calls[self.name] = fullness, copy.deepcopy(values)
        return run(self, *arguments)

    table = plant(0).frame.head(300)
    table = table.assign(skewed=np.random.default_rng(0).lognormal(size=300))
    log = plant_log(0).frame.select_dtypes(float).iloc[:400, :3]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Kernel, "__call__", record)
        of_table, of_log = cali.CALIPlus(n_jobs=1).fit(table), cali.CALITime(n_jobs=1).fit(log)
        of_log.explain(log)
        of_log.monitor().update(log.tail(20))
        interpolate(np.arange(3.0), np.ones(3), np.ones(2), np.empty(2), np.empty(2))
        add_moments(np.array([[1.0, 0, 1]]), np.ones((1, 2)), workspace(1, 0), np.zeros((1, 4)))
        layout = Layout(np.arange(3), (np.zeros(0), np.arange(2.0), np.zeros(0)))
        mixture = RowMixture(np.zeros(1), np.zeros((1, 2)), np.eye(2)[None], np.zeros((1, 3)))
        mixture.judge(layout, np.array([[np.nan, 1, 0.5]] * 2), WHOLE, np.zeros(2))
    return (of_table, table), (of_log, log), {name: it[1] for name, it in calls.items()}


@pytest.fixture
def calls(fitted):
    assert set(fitted[2]) == {it.name for it in KERNELS}
    return [(it, dict(zip(it.leaves, fitted[2][it.name], strict=True))) for it in KERNELS]


def call(kernel, values):
    values = copy.deepcopy(values)
    kernel(*grouped(parts_of(kernel.py_func), iter(values.values())).values())
    return values


def is_refused(kernel, values):
    try:
        call(kernel, values)
    except ValueError as error:
        return f"The kernel {kernel.name} cannot run" in str(error)
    return False


def test_every_kernel_refuses_each_shortened_argument(calls):
    accepted = []
    for it, values in calls:
        assert not is_refused(it, values)
        for name, array in values.items():
            for axis in np.flatnonzero(np.shape(array)).tolist():
                shorter = values | {name: np.delete(array, -1, axis)}
                if not is_refused(it, shorter) and (name, axis) not in FREE.get(it.name, ()):
                    accepted.append((it.name, name, axis))
    assert not accepted


def test_every_kernel_refuses_indices_out_of_range(calls):
    scratch = ("grid.", "search.", "room.", "places")  # written before they are read
    no_indices = {"key", "n_curves", "ends_term", "squared"}
    accepted, n_tried = [], 0
    for it, values in calls:
        for name, array in values.items():
            is_scratch = name.startswith(scratch) or (it.name, name) == (
                "judge_rows",
                "work.present",
            )
            if not isinstance(it.leaves[name], Array) or is_scratch:
                continue
            for field in set(array.dtype.names or [...]) - no_indices:
                for wrong in (-(10**12), 10**12) if array[field].dtype.kind == "i" else ():
                    damaged, n_tried = array.copy(), n_tried + 1
                    damaged[field] = wrong
                    if not is_refused(it, values | {name: damaged}):
                        accepted.append((it.name, name, field, wrong))
    assert not accepted and n_tried > 100


def test_kernels_write_only_where_they_say_and_never_to_read_only_arrays(calls):
    for it, values in calls:
        after = call(it, values)
        for name in values.keys() - it.contract.written:
            assert np.asarray(after[name]).tobytes() == np.asarray(values[name]).tobytes()
        for name in it.contract.written:
            after[name].flags.writeable = False
            with pytest.raises(ValueError, match=f"{name} is read-only"):
                it(*grouped(parts_of(it.py_func), iter(after.values())).values())
            after[name].flags.writeable = True


def test_a_class_beyond_the_mixture_is_refused(calls):
    ((it, values),) = [pair for pair in calls if pair[0].name == "judge_rows"]
    for wrong in (-1, 3, np.inf):
        assert is_refused(it, values | {"values": np.array([[np.nan, wrong, 0.5]] * 2)})


@pytest.mark.parametrize("change", [lambda a: a[:-1], lambda a: np.concatenate([a, a])])
def test_a_fitted_model_with_a_changed_array_is_refused(fitted, monkeypatch, change):
    (of_table, table), (of_log, log), _ = fitted
    packed, model = of_table.packed_, of_log.plant_.model
    for name, array in packed._asdict().items():
        monkeypatch.setattr(of_table, "packed_", packed._replace(**{name: change(array)}))
        with pytest.raises(ValueError, match=REFUSAL):
            of_table.explain(table.head(5))
    for name in ("table", "terms", "numbers", "limits"):
        predictors = model.predictors._replace(**{name: change(getattr(model.predictors, name))})
        changed = replace(of_log.plant_, model=replace(model, predictors=predictors))
        monkeypatch.setattr(of_log, "plant_", changed)
        with pytest.raises(ValueError, match=REFUSAL):
            of_log.explain(log)


def test_outputs_of_odd_layouts_are_filled_or_refused():
    grid, x = np.arange(3.0), np.array([0.5, 1.5])
    misaligned = np.zeros(17, np.uint8)[1:].view(float)
    assert not misaligned.flags.aligned
    interpolate(grid, 2 * grid, x, misaligned, np.empty(2))
    assert misaligned.tolist() == [1, 3]
    with pytest.raises(ValueError, match="the cells of out share memory"):
        interpolate(grid, grid, x, np.lib.stride_tricks.as_strided(np.zeros(1), [2], [0]), x.copy())
    with pytest.raises(ValueError, match="out holds int64, but needs float64"):
        interpolate(grid, grid, x, np.zeros(2, np.int64), np.empty(2))
    with pytest.raises(ValueError, match=r"axis 0 of table has length 2, but needs 3 \(.* grid"):
        interpolate(grid, x, x, np.empty(2), np.empty(2))


@pytest.mark.parametrize("declare", [lambda f: f, takes("x[n]"), takes("x[n] out[n, 2]")])
def test_a_kernel_must_declare_every_shape(declare):
    def double(x: Vector, out: Vector) -> None: ...

    with pytest.raises(TypeError, match=r"must declare with @takes the shapes of out"):
        kernel(declare(double))
