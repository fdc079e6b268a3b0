"""The report in headless Chromium, opened from a file as a reader would."""

import pytest

from cali import CALITime
from cali.example import plant_log
from cali.report import evidence


def test_choosing_a_finding_shows_its_sentence_and_plots(visit, plus):
    page, sentences = visit(*plus), evidence(*plus, 10)
    assert page.find("#sentence").text == sentences[0]
    place = page.column(2).index("20")
    page.find(f"#list tbody tr:nth-child({place + 1})").click()

    assert page.find("#sentence").text == sentences[place]
    assert page.texts("#plots figcaption")[:2] == ["distance → time", "time → fare"]
    recorded, expected = page.find("#plots .recorded").rect, page.find("#plots .expected").rect
    assert recorded["x"] == pytest.approx(expected["x"], abs=4)
    assert recorded["y"] < expected["y"] - 30


def test_sorting_and_paging(visit, many):
    page, rows = visit(*many), sorted(many[1].findings["row"])
    page.find("[data-key=row] button").click()
    assert page.column(2) == list(map(str, rows[:15]))
    page.find("#next").click()
    assert page.column(2) == list(map(str, rows[15:30]))
    for _ in range(2):
        page.find("[data-key=recorded] button").click()
    assert page.column(5)[:2] == ["150", "94.7"]


def test_filtering(visit, plus):
    page = visit(*plus)
    page.find(".node[data-column='1']").click()
    assert sorted(page.column(2)) == ["10", "20"]
    page.find("#kind-filter [value='1']").click()
    assert page.column(2) == ["20"]
    page.find("#kind-filter [value='']").click()
    page.find("#search").send_keys("94.")
    assert page.column(2) == ["10"]
    page.find("#search").send_keys("x")
    assert page.find("#shown").text == "No finding matches"
    assert not page.find("#detail").is_displayed()


def test_applied_and_proposed_repairs_are_shown_apart(visit, doubtful):
    page = visit(*doubtful)
    assert page.find("#repairs").text.startswith("1 repaired, 1 only proposed.")
    page.find("#kind-filter [value=repaired]").click()
    assert (page.column(2), page.texts("#list .repair")) == (["10"], ["repaired"])
    page.find("#kind-filter [value=proposed]").click()
    assert (page.column(2), page.find("#shown").text) == (["40"], "1–1 of 1")
    outcome = page.find("#outcome").text
    assert "keeps 80" in outcome and "89% and overwriting takes 90%" in outcome
    page.find("#kind-filter [value='1']").click()
    assert not page.find("#outcome").is_displayed()


def test_firm_open_and_idle_edges_look_as_in_the_legend(visit, unsettled):
    page = visit(*unsettled)

    def look(selector):
        line, head = page.find(f"{selector} path"), page.find(f"{selector} .head")
        return line.value_of_css_property("stroke-width"), head.value_of_css_property("fill")

    assert look(".edge.firm") == look(".legend .firm")
    assert look(".edge.open") == look(".legend .open")
    assert set(look(".edge.firm")).isdisjoint(look(".edge.open"))
    dashes = [
        page.find(selector).value_of_css_property("stroke-dasharray")
        for selector in (".edge.open:not(.idle)", ".edge.open.idle")
    ]
    assert dashes[0] == "none" != dashes[1]
    assert page.texts(".node[data-column='1'] text")[1:] == ["■ 0.33%", "unsettled"]
    for selector in ("#settle", "#sentence", "#sinks", "#learned"):
        assert "--graph, --require or --order" in page.find(selector).text


def test_the_keyboard_reaches_the_findings(visit, plus):
    page = visit(*plus)
    page.browser.execute_script("document.querySelector(`.node[data-column='1']`).focus()")
    page.press("ENTER")
    for key in ["TAB"] * 9 + ["ARROW_DOWN"]:
        page.press(key)
    assert page.column(3) == ["time", "time"]
    assert page.find("#detail-title").text.endswith(f"time, row {page.column(2)[1]}")


def test_names_and_cells_stay_text(visit, odd):
    names = list(odd[1].scores.columns)
    page = visit(*odd, title=names[0], notes=names, row_name=names[3])
    page.open_everything()

    assert page.browser.title == names[0]
    assert page.texts("#notes li") == page.texts("#fits button") == names
    assert "<b>10</b>" in page.column(2) and f"“{names[3]}”" in page.column(5)
    assert page.texts("img, b") == [] and len(page.texts("script")) == 3
    assert page.browser.execute_script("return window.ran") is None


def test_every_type_of_column_is_drawn_within_a_phones_width(visit, mixed):
    page = visit(*mixed)
    phone = {"width": 375, "height": 700, "deviceScaleFactor": 1, "mobile": False}
    page.browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", phone)
    page.open_everything()
    width = page.browser.execute_script("return document.documentElement.scrollWidth")
    page.browser.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})
    assert width <= 375
    assert len(page.texts("#fits figure")) == 14


def test_no_findings_and_no_edges(visit, explain, trips):
    page = visit(*explain(trips[["distance"]], []))
    page.find(".node").click()
    assert page.find(".lead").text.startswith("Nothing stands out")
    assert "no edges" in page.find("#warnings").text


SHOWN = "#details article:not([hidden])"


def test_a_log_opens_on_its_events_and_a_mark_shows_its_episode(visit, logged):
    page, episodes = visit(*logged, target="tank_level"), logged[1].episodes
    assert page.find("#events").rect["y"] < 250
    assert [text.split()[0] for text in page.texts(".what")] == episodes["column"].tolist()
    rank = episodes["shape"].tolist().index("frozen")
    page.find(f'.span[data-rank="{rank}"]').click()

    assert page.find(f"{SHOWN} .sentence").text.startswith("pressure is frozen")
    captions = [text.split()[0] for text in page.texts(f"{SHOWN} figcaption")]
    names = [caption for caption in captions if caption != "Recorded"]
    assert names == ["pressure", *episodes["witnesses"].iloc[rank][:3]]
    assert page.find(f"{SHOWN} .as-expected").rect["width"] > 300
    assert "temperature → pressure → output → tank_level" in page.find("#causes").text


def test_events_are_filtered_ordered_and_stepped_through(visit, logged):
    page = visit(*logged)
    page.find('#order [value="time"]').click()
    assert page.texts(".when") == sorted(page.texts(".when"))
    page.browser.execute_script("document.querySelector('summary').focus()")
    page.press("ARROW_DOWN")
    assert page.find(".event[aria-current] .when").text == page.texts(".when")[1]
    page.find('#kind-filter [value="mechanistic"]').click()
    (shown,) = page.texts(".event:not([hidden]) .what")
    assert shown.startswith("temperature")
    assert "process change" in page.find(f"{SHOWN} .sentence").text


def test_an_event_unfolds_into_its_episodes_and_an_open_one_is_marked(visit, logged, relabel):
    page = visit(logged[0], relabel(event=[0, 1, 1, 1], open=[False, False, True, False]))
    assert "2 events" in page.find(".lead").text and "1 still going on" in page.find(".lead").text
    page.find('#kind-filter [value="open"]').click()
    assert page.find(SHOWN).get_attribute("data-rank") == "2"
    assert len(page.texts(".span.together")) == 3
    page.find(".event:not([hidden]) summary").click()
    page.find('#list button[data-rank="3"]').click()
    assert page.find(SHOWN).get_attribute("data-rank") == "3"


@pytest.mark.parametrize("width", [375, 1300])
def test_long_names_are_shown_whole(visit, width):
    names = [
        f"AHU: Supply Air {quantity}"
        for quantity in ("Temperature Heating Set Point", "Temperature Cooling Set Point", "Flow")
    ]
    frame = plant_log().frame[:900][["temperature", "pressure", "output"]].set_axis(names, axis=1)
    model = CALITime().fit(frame[:450])
    page = visit(model, model.explain(frame))
    screen = {"width": width, "height": 700, "deviceScaleFactor": 1, "mobile": False}
    page.browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", screen)
    excess = page.browser.execute_script(
        "return [document.documentElement, ...document.querySelectorAll('.lane .name')]"
        ".map(e => e.scrollWidth - e.clientWidth)"
    )
    page.browser.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})
    assert page.texts(".lane .name") == names and not any(excess)
    assert all(name in " ".join(page.texts("#graph .name")) for name in names)


def test_the_names_in_a_log_stay_text(visit):
    name = '"><img src=x onerror=alert(1)></script>'
    frame = plant_log().frame.iloc[:900, 1:].rename(columns={"temperature": name})
    frame = frame.assign(unit="<b>one</b>")
    model = CALITime(series="unit").fit(frame[:450])
    page = visit(model, model.explain(frame), title=name, target=name)
    assert f"{name} of <b>one</b>" in page.texts(".lane .name")
    assert f"{name} of <b>one</b>" in page.texts("#column-filter option")
    assert page.texts("img, b") == []
