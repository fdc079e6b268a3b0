import numpy as np
import pandas as pd
import pytest
from sklearn.linear_model import HuberRegressor

from cali import CALI, InputError, Opt
from cali.model.paper.kde import TrimmedKDE


@pytest.mark.parametrize("regressor", [HuberRegressor(), "pygam"])
def test_regressor_and_noise_model_are_replaceable(chain, chain_edges, regressor):
    if regressor == "pygam":
        pytest.importorskip("pygam")
    noise = TrimmedKDE(trim=0.02)
    model = CALI(chain_edges, regressor=regressor, noise_model=noise).fit(chain)
    assert model.explain(chain).kinds.loc[10, "b"] == "measurement"
    fitted = model.scm_.mechanisms[1]
    assert type(fitted.regressor).__name__ in ("HuberRegressor", "PyGAMRegressor")
    assert fitted.noise.trim == 0.02
    assert not hasattr(noise, "grid_")


def test_rates_count_the_planted_errors(chain, chain_edges):
    chain.loc[100:105, "c"] += 5
    rates = CALI(chain_edges).fit(chain).rates_
    assert rates.loc["c", "measurement"] == pytest.approx(6 / 600, abs=2 / 600)
    assert rates.loc["d", "undetermined"] > 0
    assert rates.loc["d", ["measurement", "mechanistic"]].tolist() == [0, 0]


def test_log_conditionals_are_near_the_true_density(chain, chain_edges):
    log_p = CALI(chain_edges).fit(chain).log_conditionals(chain.loc[100:])
    entropy = np.log(np.array([1, 0.3, 0.3, 0.3]) * np.sqrt(2 * np.pi * np.e))
    np.testing.assert_allclose(log_p.mean(), -entropy, atol=0.1)


@pytest.mark.parametrize(("value", "fault"), [("oops", "is not numeric"), (None, "is missing")])
def test_refuses_text_and_gaps(chain, chain_edges, value, fault):
    chain = chain.astype(object)
    chain.loc[4, "c"] = value
    with pytest.raises(InputError, match=f"column 'c', row 4, {fault}"):
        CALI(chain_edges).fit(chain)


@pytest.mark.parametrize(
    "setting", [{"regressor": "forest"}, {"n_samples": 0}, {"noise_model": 1}, {"random_state": -1}]
)
def test_refuses_bad_settings(chain, chain_edges, setting):
    with pytest.raises(InputError, match=next(iter(setting))):
        CALI(chain_edges, **setting).fit(chain)


def test_opt_refuses_a_wide_table():
    with pytest.raises(InputError, match="at most 6 columns"):
        Opt([]).fit(np.zeros((100, 7)))


def test_opt_follows_its_rates(chain, chain_edges):
    rates = pd.DataFrame({"measurement": 0.0, "mechanistic": 0.01}, index=list("abcd"))
    kinds = Opt(chain_edges, rates=rates).fit(chain).explain(chain).kinds
    assert kinds.loc[10].tolist() == ["clean", "mechanistic", "mechanistic", "clean"]
    with pytest.raises(InputError, match="'d'"):
        Opt(chain_edges, rates=rates.drop("d")).fit(chain)
