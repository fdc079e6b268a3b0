"""Logs of everyday plants: what is normal in them stays quiet, and what is not is found."""

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal
from scipy.signal import lfilter

import cali
from cali import CALITime, InputError
from cali.example import plant_log

two_seeds = pytest.mark.parametrize("rng", [11, 12], indirect=True)  # for the larger logs


@pytest.fixture(params=[11, 12, 13])
def rng(request):
    return np.random.default_rng(request.param)


def drifting(rng, n, sd, memory=0.93):
    return lfilter([sd * np.sqrt(1 - memory**2)], [1, -memory], rng.normal(size=n + 500))[500:]


def lagging(values, memory):
    return pd.Series(values).ewm(alpha=1 - memory, adjust=False).mean().to_numpy()


def stamps(n, step, first="2023-05-01", zone=None):
    return pd.Series(pd.date_range(first, periods=n, freq=step, tz=zone))


def day_angle(at, peak):
    return 2 * np.pi * (at.dt.hour + at.dt.minute / 60 - peak).to_numpy() / 24


def compressor(rng, n=1600, step="2min"):
    """Four readings of one load. The oil is near 62 degrees, and known from the rest to 0.3."""
    load, noise = 70 + drifting(rng, n, 6), rng.normal(size=(4, n))
    readings = {
        "air": 2 * load + 0.7 * noise[0],
        "amps": 0.5 * load + 0.2 * noise[1],
        "bar": 1 + 0.08 * load + 0.05 * noise[2],
        "oil": 44.5 + 0.25 * load + 0.25 * noise[3],
    }
    return pd.DataFrame(readings).round(2).assign(at=stamps(n, step))


def roof(rng, days=18):
    """Light, and the power before and after an inverter. The noise is a share of each."""
    at = stamps(144 * days, "10min")
    sky = (0.75 + drifting(rng, len(at), 0.18, 0.96)).clip(0.15, 1)
    light = 900 * sky * np.cos(day_angle(at, 13)).clip(0)
    readings = light[:, None] * [1, 0.02, 0.019] * rng.normal(1, 0.012, (len(at), 3))
    return pd.DataFrame(readings.round(3), columns=["light", "panels", "grid"]).assign(at=at)


def explained(log, **settings):
    return cali.explain(log, time="at", **settings)


def after(n_reference, log, graph=None, **settings):
    model = CALITime(graph, time="at" if "at" in log else None, **settings)
    return model.fit(log[:n_reference]).explain(log[n_reference:])


def scattered(rng, count, n=1600):
    return 5 + 4 * rng.choice(n // 4 - 3, count, replace=False)


def sensor_faults(result):
    return result.episodes.query("kind == 'measurement'")["column"].tolist()


def test_frequent_spikes_are_all_found_and_hide_no_offset(rng):
    log, spikes = compressor(rng), scattered(rng, 15)
    log.loc[400:469, "oil"] -= 4
    log.loc[spikes, "oil"] = rng.uniform(110, 130, 15).round(2)
    flagged = explained(log).flagged["oil"]
    assert flagged[spikes].all() and flagged[400:470].mean() > 0.8
    assert flagged.sum() < 100  # the readings between two spikes are sound


def test_a_probe_that_often_gives_one_wild_value_is_flagged_or_named(rng):
    log, spikes = compressor(rng), scattered(rng, 14)
    log.loc[spikes, "oil"] = 127
    result = explained(log)
    assert result.flagged["oil"][spikes].all() or result.warnings[0].code == "missing_code"


def test_each_dropout_of_a_meter_is_found(rng):
    log, dropouts = compressor(rng), scattered(rng, 10)
    log["volume"] = (80_000 + 2 * log["air"].cumsum()).round(1)
    log.loc[dropouts, "volume"] = 0
    result = explained(log)
    assert result.flagged["volume"][dropouts].all() or result.warnings[0].code == "missing_code"
    assert result.flagged["volume"].drop(dropouts).sum() <= 2


@two_seeds
def test_a_total_for_each_shift_is_normal(rng):
    log = compressor(rng, 2400, "10min")
    log["shift_volume"] = log["air"].groupby(log["at"].dt.floor("8h")).cumsum().round(1)
    assert explained(log).flagged["shift_volume"].sum() <= 1


@two_seeds
def test_noise_in_proportion_to_the_reading_is_normal(rng):
    assert len(explained(roof(rng)).episodes) <= 2


@two_seeds
def test_a_capped_output_is_not_overwritten(rng):
    log = roof(rng)
    log["grid"] = log["grid"].clip(upper=14)
    assert (log["grid"] == 14).sum() > 20 and not explained(log).applied["grid"].any()


@pytest.mark.parametrize("words", [("OK", "Suspect"), (192, 0)])
def test_a_fault_is_found_though_a_quality_flag_marks_it(rng, words):
    log = compressor(rng).assign(oil_quality=words[0])
    log.loc[1000:1049, "oil"] -= 7
    log.loc[1000:1049, "oil_quality"] = words[1]
    assert explained(log).flagged["oil"][1000:1050].mean() > 0.8


@pytest.mark.parametrize(("fault", "every"), [("offset", 8), ("frozen", 4)])
def test_a_fault_of_a_sensor_that_is_read_less_often_is_found(rng, fault, every):
    log = compressor(rng, 2800)
    log.loc[800:1039, "oil"] = log["oil"][800:1040] - 5 if fault == "offset" else log["oil"][800]
    log.loc[log.index % every > 0, "oil"] = np.nan
    assert explained(log).flagged["oil"][800:1040:every].mean() > 0.8


def test_a_machine_at_rest_has_no_broken_sensor(rng):
    log = compressor(rng, 2400)
    log.loc[900:989, ["air", "amps"]] = 0
    log.loc[900:989, ["bar", "oil"]] = rng.normal([1, 44.5], [0.05, 0.25], (90, 2)).round(2)
    assert sensor_faults(explained(log)) == []


def test_an_offset_to_the_end_of_its_own_reference_is_one_open_episode(rng):
    log = compressor(rng)
    log.loc[1320:, "oil"] -= 5
    result = explained(log)
    assert result.flagged["oil"][1320:].mean() > 0.8
    assert result.episodes.query("rows > 8")[["column", "open"]].values.tolist() == [["oil", True]]


def test_the_end_of_summer_time_is_normal(rng):
    at = stamps(48 * 30, "30min", "2023-10-16", "America/Chicago")  # it ends on day 21
    demand = 300 + 120 * np.cos(day_angle(at, 15)) + rng.normal(0, 3, len(at))
    result = after(48 * 17, pd.DataFrame({"at": at, "demand": demand}))
    assert result.flagged["demand"].mean() < 0.02


def test_a_working_day_as_quiet_as_a_sunday_is_found(rng):
    at = stamps(7 * 45, "D")
    visits = np.array([820, 800, 790, 800, 760, 450, 250])[at.dt.day_of_week]
    visits[7 * 20 + 3] = 250
    log = pd.DataFrame({"at": at, "visits": (visits * rng.normal(1, 0.025, len(at))).round()})
    flagged = explained(log).flagged["visits"]
    assert flagged[7 * 20 + 3] and flagged.sum() <= 3


@two_seeds
def test_a_daily_backup_is_normal(rng):
    at = stamps(144 * 16, "10min")
    work = 30 + drifting(rng, len(at), 3, 0.85) + 60 * ((at.dt.hour == 23) & (at.dt.minute < 30))
    readings = np.c_[work] * [1, 4, 0.1] + rng.normal(0, [0.6, 2, 0.1], (len(at), 3))
    log = pd.DataFrame(readings, columns=["cpu", "network", "watts"]).assign(at=at)
    assert len(explained(log).episodes) <= 2


def test_a_daily_delivery_that_fails_to_come_is_found(rng):
    at, missed = stamps(12 * 50, "2h"), 12 * 17 + 3
    litres = (at.dt.hour == 6) * rng.normal(2000, 70, len(at)).round()
    litres[missed] = 0
    assert explained(pd.DataFrame({"at": at, "litres": litres})).flagged["litres"][missed]


@two_seeds
def test_two_gauges_of_a_tank_that_overflows_are_not_frozen(rng):
    at = stamps(96 * 20, "15min")
    inflow = 40 + 12 * np.cos(day_angle(at, 8)) + drifting(rng, len(at), 5, 0.99)
    level = 1.5 + 0.05 * inflow + drifting(rng, len(at), 0.08, 0.98)
    gauges = np.minimum(level + rng.normal(0, 0.015, (2, len(at))), 4.3).round(3)
    log = pd.DataFrame(
        {"at": at, "inflow": inflow.round(1), "radar": gauges[0], "float": gauges[1]}
    )
    assert (log["radar"] == 4.3).sum() > 10 and sensor_faults(explained(log)) == []


@two_seeds
def test_a_conveyor_that_starts_and_stops_is_normal(rng):
    running, noise = 1.0 * (np.arange(7200) % 600 < 250), rng.normal(0, 0.03, (3, 7200))
    speed = lagging(running, 0.5) * rng.normal(6, 0.25, 7200)
    log = pd.DataFrame({"running": running, "speed": speed + noise[0]})
    log["drag"], log["bearing"] = 0.1 * speed**2 + noise[1], 20 + lagging(speed, 0.85) + noise[2]
    assert len(after(5400, log).episodes) <= 1


@two_seeds
def test_a_cooler_that_is_off_all_winter_is_not_frozen(rng):
    season = np.cos(2 * np.pi * np.arange(5000) / 5000)
    outdoors = 14 + 13 * season + drifting(rng, 5000, 0.3, 0.85)
    cooler = (season > -0.4) * (4 * outdoors + rng.normal(0, 1, 5000)).clip(0)
    room = 8 + outdoors - 0.15 * cooler + rng.normal(0, 0.1, 5000)
    log = pd.DataFrame({"outdoors": outdoors, "cooler": cooler, "room": room})
    assert CALITime().fit(log).explain(log).flagged.any(axis=1).mean() < 0.02


@two_seeds
def test_the_answer_does_not_depend_on_the_first_row(rng):
    """A real step, which two other readings feel only until a controller has made up for it."""
    log = compressor(rng, 21_000)
    model, log = CALITime(time="at").fit(log[:2500]), log[2500:].copy()
    log.loc[12_000:, "amps"] += 6
    log.loc[12_000:12_003, ["air", "oil"]] += [40, 9]
    whole, part = model.explain(log), model.explain(log.loc[9100:])
    assert whole.flagged.loc[12_000:, "amps"].mean() > 0.9
    for name in ("kinds", "applied"):
        assert_frame_equal(getattr(whole, name).loc[11_000:], getattr(part, name).loc[11_000:])


def test_a_door_that_does_not_follow_its_order_is_found(rng):
    order = np.repeat(np.arange(80) % 2, rng.integers(50, 90, 80))
    log = pd.DataFrame({"order": order, "door": np.roll(order, 3), "lamp": np.roll(order, 1)})
    start = np.flatnonzero(np.diff(order) > 0)[-4] + 8
    log.loc[start : start + 39, "door"] = 0
    result = after(4200, log, [("order", "door"), ("order", "lamp")])
    assert result.episodes["column"].tolist() == ["door"]
    assert result.flagged.loc[start : start + 39, "door"].mean() > 0.8


@pytest.mark.parametrize("filled", ["interpolate", "ffill"])
def test_what_a_historian_fills_in_between_stored_points_is_normal(rng, filled):
    stored = rng.random((6000, 4)) < 1 / rng.choice([8, 30, 120], (6000, 4))
    stored[[0, -1]] = True
    points = pd.DataFrame(rng.normal(50, 5, (6000, 4))).where(stored)
    assert len(after(4000, getattr(points, filled)()).episodes) <= 6


def test_a_wild_reading_in_the_middle_of_an_upset_is_found(rng):
    rain, river, voltage = (drifting(rng, 3000, 1.5, 0.75) for _ in range(3))
    rain[1800:1880] += 15
    log = pd.DataFrame({"rain": rain, "river": river + 3 * np.roll(rain, 2), "volts": 24 + voltage})
    log.loc[1850, "volts"] = 655
    flagged = CALITime().fit(log).explain(log).flagged
    assert flagged["volts"][1850] and flagged[1800:1880].any(axis=1).mean() > 0.8


def test_causes_are_the_same_in_celsius_and_in_kelvin(rng):
    furnace = drifting(rng, 1400, 2, 0.6) + 18 * (abs(np.arange(1400) - 1150) < 45)
    steam = 0.5 * furnace + drifting(rng, 1400, 0.3, 0.6)
    log = pd.DataFrame({"furnace": furnace, "steam": steam})
    log["turbine"] = 2 * steam + drifting(rng, 1400, 0.6, 0.6)
    graph = [("furnace", "steam"), ("steam", "turbine")]
    celsius, kelvin = (after(900, log + np.array([zero, 0, 0]), graph) for zero in (0, 273.15))
    for target in (None, "turbine"):
        assert celsius.causes(target).index[0] == "furnace"
        assert_frame_equal(kelvin.causes(target), celsius.causes(target), rtol=1e-3)


def test_the_columns_with_faults_are_the_first_causes(rng):
    log = compressor(rng)
    log.loc[300:379, "bar"] += 0.7
    log.loc[1100:1159, "oil"] = log.loc[1100, "oil"]
    assert set(explained(log).causes().index[:2]) == {"bar", "oil"}


def test_the_causes_of_the_example_begin_with_its_episodes():
    example = plant_log()
    result = cali.explain(example.frame, example.graph, time="time")
    faulty = set(result.episodes["column"])
    assert len(faulty) == 3 and set(result.causes().index[:3]) == faulty


def test_a_reference_that_is_called_healthy_is_believed(rng):
    """Now and then the oil is flushed, and reads 5 degrees less."""
    log = compressor(rng, 3000)
    log.loc[np.add.outer([300, 950, 1500, 2500], np.arange(20)).ravel(), "oil"] -= 5
    log.loc[2800:2819, "oil"] += 30
    doubted, believed = (after(2000, log, healthy=it).flagged["oil"] for it in (False, True))
    assert doubted.loc[2500:2519].all() and not believed.loc[2500:2519].any()
    assert believed.loc[2800:2819].all()


def test_bearing_more_false_alarms_finds_a_fainter_fault(rng):
    log = compressor(rng, 2400)
    log.loc[2000, "oil"] = 44.5 + log.loc[2000, "air"] / 8 + 1.6
    strict, lax = (after(1600, log, false_alarms=it).flagged for it in (0.001, 50))
    assert lax.loc[2000, "oil"] and not strict.any(axis=None)


@pytest.mark.parametrize(
    ("name", "value"),
    [("healthy", it) for it in ("no", 1, None, [True])]
    + [("false_alarms", it) for it in (0, -1, 101, np.nan, np.inf, True, "1", None)],
)
def test_bad_settings_are_refused(station, name, value):
    with pytest.raises(InputError, match=f"^{name} .* not "):
        CALITime(time="at", **{name: value}).fit(station(60))


def test_a_change_that_stays_is_one_open_episode(rng):
    log = compressor(rng, 4000)
    log.loc[1800:, "oil"] += 4
    episodes = after(1500, log).episodes.query("rows > 8")
    assert episodes[["column", "rows", "open"]].values.tolist() == [["oil", 2200, True]]


def test_a_change_that_stays_hides_no_later_fault(rng):
    log = compressor(rng, 4000)
    log.loc[1800:, "oil"] += 4
    log.loc[2600:2649, "bar"] += 1
    log.loc[3300:3329, "oil"] += 12
    episodes = after(1500, log).episodes.query("rows > 8").sort_values("start")
    assert episodes["column"].tolist() == ["oil", "bar", "oil"]
    assert episodes["open"].tolist() == [True, False, False]
    lasting, other, within = episodes["rows"]
    assert (lasting, other) == pytest.approx((2200, 50), abs=5) and 30 <= within < 60
    assert episodes["event"].is_unique


def test_sensors_that_stop_at_once_are_one_event(rng):
    log = compressor(rng, 2400)
    dampers = ["north", "south", "west"]
    for name in dampers:
        log[name] = 50 + drifting(rng, 2400, 8)
        log.loc[1700:1799, name] = log.loc[1700, name]
    log.loc[2100:2139, "oil"] += 5
    episodes = after(1500, log).episodes.query("rows > 8")
    events = [sorted(names) for _, names in episodes.groupby("event")["column"]]
    assert sorted(events) == [dampers, ["oil"]]


def test_an_offset_with_neither_end_in_sight_is_not_overwritten(rng):
    log = compressor(rng, 2000)
    log.loc[1400:, "oil"] += 4
    result = CALITime(time="at").fit(log[:1400]).explain(log[1500:])
    assert result.flagged["oil"].all() and not result.applied.any(axis=None)


def test_a_mode_that_the_reference_never_had_is_not_overwritten(rng):
    log = compressor(rng, 2000)
    log["mode"] = np.where(log["air"] > 140, "high", "low")
    log.loc[1700:1759, "mode"] = "service"
    result = CALITime(time="at").fit(log[:1400]).explain(log[1400:])
    assert result.flagged.loc[1700:1759, "mode"].all() and not result.applied["mode"].any()
