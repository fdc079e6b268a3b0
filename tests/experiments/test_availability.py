"""An experiment goes on without a method that is not installed, and says so."""

import pytest

from experiments.reporting.tables import read_metrics


@pytest.fixture(autouse=True)
def no_dowhy(monkeypatch, tmp_path):
    monkeypatch.setenv("CALI_DOWHY_PYTHON", str(tmp_path / "absent"))


def test_the_other_methods_run_and_the_summary_names_the_skipped_one(bench, out):
    assert bench("experiment=dowhy", "only=[dowhy_star,chance]", "seeds=1") == 0
    assert set(read_metrics(out / "dowhy" / "metrics.csv").method) == {"chance"}
    summary = (out / "dowhy" / "summary.md").read_text()
    assert "Skipped dowhy_star" in summary
    assert "make dowhy" in summary


def test_a_run_with_no_method_left_is_refused(bench, out):
    assert bench("experiment=dowhy", "only=[dowhy_star]") != 0
    assert not (out / "dowhy").exists()
