"""Tables as programs hold them: read by name, and given back in their own type."""

import datetime
import decimal
import pickle

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import scipy.sparse
from hypothesis import given, settings
from hypothesis import strategies as st

import cali
from cali.inputs.patching import arrow_with_values
from cali.inputs.tables import Chosen

CHAIN = [("a", "b"), ("b", "c")]
WRONG = [7, 99]
N = 400


@pytest.fixture(scope="module")
def frame():
    rng = np.random.default_rng(1)
    a = rng.normal(size=N)
    b = 20 + 2 * a + rng.normal(scale=0.3, size=N)
    table = pd.DataFrame({"a": a, "b": b, "c": -b + rng.normal(scale=0.3, size=N)}).round(3)
    table.loc[WRONG, "b"] += 9
    return table.round(3)


@pytest.fixture(scope="module")
def model(frame):
    return cali.CALIPlus(CHAIN).fit(frame)


@pytest.fixture(scope="module")
def repaired(model, frame):
    table = model.explain(frame).repaired
    assert np.flatnonzero(table["b"] != frame["b"]).tolist() == WRONG
    return table


def cells(result):
    return sorted(zip(result.findings["row"], result.findings["column"], strict=True))


FORMS = {
    "polars": (pl.from_pandas, lambda t: t.to_pandas()),
    "Arrow table": (pa.Table.from_pandas, lambda t: t.to_pandas()),
    "Arrow batch": (pa.RecordBatch.from_pandas, lambda t: t.to_pandas()),
    "records": (lambda f: f.to_dict("records"), pd.DataFrame),
    "lists": (lambda f: f.to_dict("list"), pd.DataFrame),
    "arrays": (lambda f: {n: c.to_numpy(copy=True) for n, c in f.items()}, pd.DataFrame),
    "series": (lambda f: f.to_dict("series"), pd.DataFrame),
    "dicts": (lambda f: f.to_dict(), pd.DataFrame),
    "structured": (lambda f: f.to_records(index=False), pd.DataFrame),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_is_read_by_name_and_comes_back_as_itself(model, frame, repaired, form):
    make, back = FORMS[form]
    order = ["c", "note", "a", "b"]
    table = make(frame.assign(note="ok")[order])
    result = pickle.loads(pickle.dumps(model.explain(table)))
    assert cells(result) == [(row, "b") for row in WRONG]
    assert type(result.repaired) is type(table)
    pd.testing.assert_frame_equal(back(result.repaired), repaired.assign(note="ok")[order])
    pd.testing.assert_frame_equal(back(table)[list(frame)], frame)
    assert result.carried == {"note": "not in the model"}


def test_a_single_record_and_a_sparse_matrix(model, frame, repaired):
    assert model.explain(frame.loc[7].to_dict()).repaired == repaired.loc[7].to_dict()
    matrix = model.explain(scipy.sparse.csr_array(frame.to_numpy())).repaired
    assert isinstance(matrix, scipy.sparse.csr_array)
    assert np.array_equal(matrix.toarray(), repaired)


def test_later_changes_to_the_callers_table_do_not_reach_the_result(model, frame):
    records = frame.to_dict("records")
    result = model.explain(records)
    records[0]["a"] = 1e9
    assert result.repaired[0]["a"] == frame.loc[0, "a"]


TYPES = {
    "sparse": (lambda b: b.astype(pd.SparseDtype(float, 0)), lambda b: b.sparse.to_dense()),
    "duration": (lambda b: pd.to_timedelta(b, unit="s"), lambda b: b.dt.total_seconds()),
    "Arrow duration": (
        lambda b: pd.to_timedelta(b, unit="s").dt.round("ms").astype("duration[ms][pyarrow]"),
        lambda b: b.dt.total_seconds(),
    ),
    "Arrow float": (lambda b: b.astype("float32[pyarrow]"), lambda b: b),
    "decimal": (lambda b: b.map(lambda v: decimal.Decimal(f"{v:.3f}")), lambda b: b),
    "prices": (lambda b: b.map("${:.3f}".format), lambda b: b.str[1:]),
    "commas": (
        lambda b: b.map("{:.4f}".format).str.replace(".", ","),
        lambda b: b.str.replace(",", "."),
    ),
}


@pytest.mark.parametrize("kind", TYPES)
def test_a_repaired_column_keeps_its_type(model, frame, repaired, kind):
    make, back = TYPES[kind]
    table = frame.assign(b=make(frame["b"]))
    column = model.explain(table).repaired["b"]
    assert column.dtype == table["b"].dtype
    assert {type(value) for value in column} == {type(value) for value in table["b"]}
    assert column.drop(WRONG).equals(table["b"].drop(WRONG))
    assert np.allclose(back(column).astype(float), repaired["b"], atol=1e-3)


@pytest.mark.parametrize("dtype", [pl.Float32, pl.Decimal(9, 3), pl.String])
def test_polars_keeps_its_schema_and_its_long_integers(model, frame, repaired, dtype):
    table = pl.from_pandas(frame).with_columns(
        pl.col("b").cast(dtype),
        key=pl.Series([None, *range(2**62, 2**62 + N - 1)]),
        tags=pl.Series([["x"]] * N),
    )
    back = model.explain(table).repaired
    assert back.schema == table.schema
    assert back.drop("b").equals(table.drop("b"))
    assert np.allclose(back["b"].cast(pl.Float64), repaired["b"], atol=1e-3)


@pytest.fixture(scope="module")
def sided():
    rng = np.random.default_rng(2)
    side = rng.choice(["up", "downward"], N)
    level = np.where(side == "up", 5, -5)
    table = pd.DataFrame({"side": side, "x": level + rng.normal(size=N)})
    table["y"] = rng.normal(size=N) - level
    fitted = cali.CALIPlus([("side", "x"), ("side", "y")], repair_from=0).fit(table)
    row = int(np.argmax(side == "downward"))
    table.loc[row, "side"], table.loc[row + 1, "x"] = "up", 60.0
    return fitted, table, row


@pytest.mark.parametrize("dtype", [pl.String, pl.Categorical, pl.Enum(["up", "downward"])])
def test_polars_categories_are_repaired(sided, dtype):
    fitted, table, row = sided
    back = fitted.explain(pl.from_pandas(table).cast({"side": dtype})).repaired
    assert (back["side"].dtype, back["side"][row]) == (dtype, "downward")


def test_a_level_that_the_callers_type_lacks_is_not_cut_or_lost(sided):
    fitted, table, row = sided
    line = table.loc[[row]]
    fields = line.to_records(index=False, column_dtypes={"side": "U2"})
    coded = line.astype({"side": pd.ArrowDtype(pa.dictionary(pa.int8(), pa.string()))})
    for narrow in fields, coded, pl.from_pandas(line).cast({"side": pl.Enum(["up"])}):
        assert list(fitted.explain(narrow).repaired["side"]) == ["downward"]


def test_findings_of_mixed_columns_are_stored_and_stay_numbers_in_memory(sided, tmp_path):
    fitted, table, _ = sided
    findings = fitted.explain(table).findings
    assert {"up", 60.0} <= set(findings["observed"])
    findings[findings["score"] > 0].to_parquet(tmp_path / "f.parquet")
    findings.to_json(tmp_path / "f.json", orient="records")
    assert {"up", "60.0"} <= set(pd.read_parquet(tmp_path / "f.parquet")["observed"])
    assert {"up", 60.0} <= set(pd.read_json(tmp_path / "f.json")["observed"])
    fitted.explain(table).repairs.to_feather(tmp_path / "r.feather")
    assert "up" in set(pd.read_feather(tmp_path / "r.feather")["observed"])


@pytest.fixture(scope="module")
def crowded(frame):
    start = pd.Timestamp("2025-01-01")
    return frame.assign(
        made=start + pd.to_timedelta(frame.index * 7 % N, "h"),
        day=[start.date() + datetime.timedelta(k) for k in range(N)],
        month=pd.period_range(start, periods=N, freq="M"),
        written=pd.date_range(start, periods=N).strftime("%d.%m.%Y"),
        serial=[f"S{k:04}" for k in range(N)],
        lot=[f"{7 * k:06}" for k in range(N)],
        order_id=2**60 + 1000 * np.random.default_rng(0).permutation(N),
        remark=[f"seen by shift {k}" for k in range(N)],
        tags=[["x"]] * N,
    )


@pytest.mark.parametrize("graph", [CHAIN, None])
def test_dates_ids_and_free_text_are_carried_with_a_note(frame, crowded, graph):
    result = cali.explain(crowded, graph, without=["dates"])
    assert cali.explain(crowded.drop(columns=["day", "written"]), graph).scores.equals(
        result.scores
    )
    assert result.carried == {
        **dict.fromkeys(["made", "day", "month", "written"], "dates or times"),
        **dict.fromkeys(["serial", "lot", "order_id"], "ids"),
        "remark": "free text",
        "tags": "lists or other containers",
    }
    assert result.scores.equals(cali.explain(frame, graph).scores)
    assert result.repaired.drop(columns="b").equals(crowded.drop(columns="b"))
    (note,) = (warning for warning in result.warnings if warning.code == "not_analysed")
    assert "Not analysed (ids): 'serial'" in note.message


def test_the_paper_and_the_graph_search_carry_them_too(crowded):
    assert cali.CALI(CHAIN).fit(crowded).columns_ == ["a", "b", "c"]
    assert set(cali.learn_graph(pl.from_pandas(crowded.drop(columns="month")))) == {"a", "b", "c"}


def test_a_numeric_id_is_analysed_when_asked_for(frame):
    table = frame.assign(id=np.arange(N), step=np.arange(N))
    assert cali.CALI(CHAIN).fit(table).columns_ == ["a", "b", "c", "step"]
    assert "id" in cali.CALI([*CHAIN, ("id", "c")]).fit(table).columns_
    assert "id" in cali.learn_graph(table, forbidden_edges=[("a", "id")])
    assert "id" in cali.CALI(CHAIN).fit(Chosen(table)).columns_


def test_a_numeric_id_may_be_named_in_an_iterator(frame):
    table, edge = frame.assign(id=np.arange(N)), ("id", "c")
    assert edge in cali.CALI(iter([*CHAIN, edge])).fit(table).graph_.edges
    assert edge in cali.CALIPlus(required_edges=iter([edge])).fit(table).graph_.edges
    assert edge in cali.learn_graph(table, required_edges=iter([edge])).edges


def test_a_log_in_polars_comes_back_whole():
    rng = np.random.default_rng(0)
    load = np.sin(np.arange(900) / 9) + 0.1 * rng.normal(size=900)
    log = pd.DataFrame(load[:, None] + 0.05 * rng.normal(size=(900, 3)), columns=list("abc"))
    log.loc[500:559, "b"] += 1
    log["at"] = pd.date_range("2025-01-01", periods=900, freq="min")
    table = pl.from_pandas(log.assign(ticket=[f"T{k}" for k in range(900)]))
    fitted = cali.CALITime(time="at", repair_from=0).fit(table)
    result = fitted.explain(table)
    assert result.carried == {"ticket": "ids"}
    assert result.repaired.drop("b").equals(table.drop("b"))
    assert np.flatnonzero(result.repaired["b"] != table["b"]).tolist() == list(range(500, 560))
    assert fitted.monitor().update(table.row(0, named=True)).repaired == table.row(0, named=True)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda f: pl.from_pandas(f).lazy(), "is lazy"),
        (lambda f: {"a": [1, 2], "b": [1]}, "'a' has 2 values, and 'b' 1"),
        (lambda f: {"a": [1, 2], "b": 1}, "'b' is a int"),
        (lambda f: [{"a": 1}, (1,)], "row 1 is a tuple"),
        (lambda f: pl.from_pandas(f).rename({"b": "B"}), "lacks. Did you mean 'B'"),
        (lambda f: np.zeros((3, 4)), "in this order, 'a', 'b'"),
        (lambda f: f[:2].assign(b=["1,500", "2,250"]), "decimal mark or a thousands"),
        (lambda f: f[:3].assign(b=["$1.5", "$2.5", "soon"]), "'soon' in column 'b', row 2"),
    ],
)
def test_what_cannot_be_read_is_named(model, frame, make, cause):
    with pytest.raises(cali.InputError, match=cause):
        model.explain(make(frame))


def test_a_table_of_only_ids_says_so(crowded):
    with pytest.raises(cali.InputError, match=r"No column can be analysed .'serial': ids"):
        cali.explain(crowded[["serial", "made"]])


@settings(max_examples=40, deadline=None, derandomize=True)
@given(
    st.lists(st.none() | st.integers(-(2**63), 2**63 - 1), min_size=1, max_size=6),
    st.floats(-1e30, 1e30),
)
def test_an_estimate_changes_one_integer_and_no_other(values, estimate):
    column = pa.chunked_array([values[:1], values[1:]], pa.int64())
    patched = arrow_with_values(column, np.array([0]), pd.Series([estimate]))
    assert patched.to_pylist() == [min(max(round(estimate), -(2**63)), 2**63 - 1), *values[1:]]


def test_a_category_that_breaks_its_rule_is_found_at_the_end_of_the_range(frame):
    table = frame.assign(side=np.where(frame["a"] > 0, "up", "down"))
    fitted = cali.CALIPlus([*CHAIN, ("a", "side")]).fit(table)
    far = table.loc[[table["a"].idxmax()] * 2].assign(side=["down", "up"])
    assert fitted.explain(far).flagged["side"].tolist() == [True, False]


def test_a_label_among_whole_numbers_does_not_stop_the_analysis(chain, chain_edges):
    frame = chain.assign(family=[f"{k // 6:03}" for k in range(len(chain))])
    frame.loc[30:33, "family"] = "136A"
    result = cali.explain(frame, chain_edges)
    assert not result.flagged["family"].any()
    assert cali.CALI(chain_edges).fit(frame).explain(frame).carried == {"family": "numbered labels"}
    assert result.repaired["family"].equals(frame["family"])
    assert "family" in cali.explain(frame, [*chain_edges, ("family", "a")]).scores
