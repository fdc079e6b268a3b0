import copy
import json
import os
import shutil
import time
from dataclasses import replace
from types import SimpleNamespace

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import cali
from cali import CALI, CALIPlus
from cali.example import plant_log
from cali.report import write_report

TRIP_EDGES = [("distance", "time"), ("time", "fare"), ("time", "weather_index")]
ODD_NAMES = [
    "</script><script>window.ran = 1</script>",
    "<!-- \"q\" 'r' & {{ 7 * 7 }}",
    "__proto__",
    "<img src=x onerror='window.ran = 1'>",
    r"$\frac{a$ and $\nothing$",
]


def explained(frame, graph, estimator=CALIPlus):
    model = estimator(graph, n_jobs=1).fit(frame)
    return model, model.explain(frame)


@pytest.fixture(scope="session")
def explain():
    return explained


@pytest.fixture(scope="session")
def trips():
    """Row 10 has a wrong time, row 20 a long trip, row 30 an odd fare. One child is deaf."""
    rng = np.random.default_rng(1000)
    distance = rng.uniform(1, 9, 600)
    distance[[10, 20]] = 5, 8
    time = 3 * distance + rng.normal(0, 0.7, 600)
    time[20] = 33
    fare = 3 + 2 * time + rng.normal(0, 1, 600)
    time[10], fare[30] = 94.7, 150
    columns = {"fare": fare, "time": time, "distance": distance}
    return pd.DataFrame(columns).assign(weather_index=rng.normal(size=600))


@pytest.fixture(scope="session")
def plus(trips):
    return explained(trips, TRIP_EDGES)


@pytest.fixture(scope="session")
def paper(trips):
    return explained(trips, TRIP_EDGES, CALI)


@pytest.fixture(scope="session")
def many(plus, trips):
    """Forty more findings."""
    frame = trips.assign(fare=trips["fare"].mask(trips.index % 15 == 1, -50))
    return plus[0], plus[0].explain(frame)


@pytest.fixture(scope="session")
def doubtful(plus, trips):
    """Rows 10 and 40 have a wrong time, of which only the first is probable enough to repair."""
    model, frame = plus[0], trips.copy()
    frame.loc[40, "time"] = 80
    result = model.explain(frame)
    chances = result.p_measurement.copy()
    chances.loc[40, "time"] = 0.897
    return model, replace(result, p_measurement=chances)


@pytest.fixture(scope="session")
def unsettled(plus):
    """As if the graph were learned, and only distance -> time were firm."""
    model, result = plus
    graph = result.graph.copy()
    nx.set_edge_attributes(graph, {edge: edge == TRIP_EDGES[0] for edge in graph.edges}, "firm")
    nx.set_node_attributes(graph, {name: name != "distance" for name in graph}, "may_be_sink")
    kinds = result.kinds.mask(result.flagged, "undetermined")
    return model, replace(result, graph=graph, graph_learned=True, kinds=kinds)


@pytest.fixture(scope="session")
def with_mixture():
    """Gives a model that claims a mixture of whole rows, to word an explanation that exists."""

    def claim(model, weight=0.6):
        model = copy.copy(model)
        model.regimes_ = SimpleNamespace(weight=weight)
        return model

    return claim


@pytest.fixture(scope="session")
def logged():
    """The example log's model and explanation."""
    made = plant_log()
    frame = made.frame.astype({"time": "datetime64[us]"})
    model = cali.CALITime(made.graph, time="time").fit(frame)
    return model, model.explain(frame)


@pytest.fixture(scope="session")
def relabel(logged):
    """Gives the example log's explanation with other values in its four episodes."""
    return lambda **columns: replace(logged[1], episodes=logged[1].episodes.assign(**columns))


@pytest.fixture(scope="session", params=["plus", "paper"])
def either(request):
    return request.getfixturevalue(request.param)


@pytest.fixture(scope="session")
def mixed():
    """Every type of column, gaps, huge values, odd names and a two-level index."""
    rng = np.random.default_rng(1001)
    shift = rng.integers(0, 3, 400)
    load = 5 * shift + rng.normal(size=400)
    heat = 1e6 + 0.01 * load + rng.normal(0, 0.002, 400)
    columns = [
        np.array(["day", "night", "$x^$"])[shift],
        load,
        heat,
        load > 5,
        np.full(400, 7.0),
        rng.poisson(3, 400),
        np.full(400, np.nan),
    ]
    names = ["shift", 3, ("heat", "°C"), "on", "constant", "long " * 100, "empty"]
    frame = pd.DataFrame(dict(enumerate(columns)))
    frame.iloc[5, 1], frame.iloc[6, 2], frame.iloc[7, 4] = 1e12, -1e300, 8
    frame.iloc[50:70, 1] = np.nan
    frame.iloc[np.flatnonzero(shift == 2)[-1], 0] = "day"
    frame.columns = pd.Index(names, tupleize_cols=False)
    frame.index = pd.MultiIndex.from_product([["a", "b"], pd.date_range("2024", periods=200)])
    return explained(frame, [("shift", 3), (3, names[2]), (3, "on"), ("shift", names[2])])


@pytest.fixture(scope="session")
def odd(trips):
    """Names, row labels and a cell that would be markup or mathematics if they were not text."""
    frame = trips.assign(state=np.where(trips["distance"] > 5, ODD_NAMES[0], ODD_NAMES[4]))
    frame = frame.set_axis(ODD_NAMES, axis=1).rename(lambda row: f"<b>{row}</b>")
    fare, time, distance, _, state = ODD_NAMES
    model = CALIPlus([(distance, time), (time, fare), (time, state)], n_jobs=1).fit(frame)
    frame.iloc[40, 4] = ODD_NAMES[3]
    return model, model.explain(frame)


FLAGS = (
    "headless disable-gpu disable-quic no-first-run disable-background-networking "
    "disable-component-update disable-sync window-size=1300,900"
)


@pytest.fixture(scope="session")
def browser(tmp_path_factory):
    webdriver = pytest.importorskip("selenium.webdriver", reason="needs the dev extra")
    binary = shutil.which("chromium") or shutil.which("chromium-browser")
    driver = shutil.which("chromedriver")
    if not (binary and driver):
        pytest.skip("needs chromium and chromedriver on PATH")
    options = webdriver.ChromeOptions()
    options.binary_location = binary
    for flag in [*FLAGS.split(), f"user-data-dir={tmp_path_factory.mktemp('profile')}"]:
        options.add_argument(f"--{flag}")
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        options.add_argument("--no-sandbox")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
    # Given a driver, Selenium neither downloads one nor sends statistics.
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as chrome:
        yield chrome


class Page:
    def __init__(self, browser):
        self.browser = browser

    def find(self, selector):
        return self.browser.find_element("css selector", selector)

    def texts(self, selector):
        script = "return [...document.querySelectorAll(arguments[0])].map(e => e.textContent)"
        return self.browser.execute_script(script, selector)

    def column(self, number):
        return self.texts(f"#list td:nth-child({number})")

    def press(self, key):
        from selenium.webdriver import Keys

        self.browser.switch_to.active_element.send_keys(getattr(Keys, key))

    def click(self, selector):
        """In the middle of the window, as the bar for saving covers its foot."""
        element = self.find(selector)
        self.browser.execute_script("arguments[0].scrollIntoView({block: 'center'})", element)
        element.click()

    def type(self, text):
        self.browser.switch_to.active_element.send_keys(text)

    def save(self, folder):
        """The path of the verdicts, once the browser has written them."""
        path = folder / "verdicts.csv"
        path.unlink(missing_ok=True)
        behaviour = {"behavior": "allow", "downloadPath": str(folder)}
        self.browser.execute_cdp_cmd("Browser.setDownloadBehavior", behaviour)
        self.click("#verdicts .save")
        for _ in range(1000):
            if path.exists() and path.stat().st_size:
                return path
            time.sleep(0.02)
        raise AssertionError("Nothing was saved.")

    def open_everything(self):
        for selector in ("#fits button", "#list tbody tr"):
            self.browser.execute_script(
                "for (const e of document.querySelectorAll(arguments[0])) e.click()", selector
            )


@pytest.fixture
def visit(browser, tmp_path):
    """Opens a report, and afterwards checks that it logged nothing and fetched nothing."""
    path = tmp_path / "report.html"

    def open_report(model=None, explanation=None, **options):
        if model is not None:  # or else the command has written it
            write_report(model, explanation, path, **options)
        browser.get(path.as_uri())
        return Page(browser)

    yield open_report
    browser.execute_script("try { localStorage.clear() } catch {}")
    assert browser.get_log("browser") == []
    events = [json.loads(entry["message"])["message"] for entry in browser.get_log("performance")]
    requests = [e["params"] for e in events if e["method"] == "Network.requestWillBeSent"]
    urls = {r["request"]["url"] for r in requests if r["documentURL"] == path.as_uri()}
    assert urls - {"data:,"} == {path.as_uri()}
