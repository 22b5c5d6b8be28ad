"""The reports in headless Chromium."""

import html
import json
import math
import os
import shutil

import pandas as pd
import pytest

from rrap_runner.report import run_files as run
from scripts import harness
from tests.report.results import CASES, COMMAND, LIFE_CYCLE, NAMES, ROOT, example, write

HALL = "examples/data_hall.csv"

# Names every text that overlaps another, or leaves its picture, its block or the page.
CLUTTER = """() => {
  const faults = [], box = (each) => each.getBoundingClientRect();
  const within = (a, b) => a.left > b.left - 1 && a.right < b.right + 1 && a.top > b.top - 1 && a.bottom < b.bottom + 1;
  for (const svg of document.querySelectorAll("svg")) {
    const texts = [...svg.querySelectorAll("text")].map((text) => [text, box(text)]).filter(([, a]) => a.width);
    texts.forEach(([text, a], index) => {
      const frame = text.parentNode.querySelector(":scope > rect") ?? svg;
      if (!within(a, box(frame)) || !within(a, box(svg))) faults.push(`cut off: ${text.textContent}`);
      for (const [other, b] of texts.slice(0, index))
        if (a.left < b.right && b.left < a.right && a.top + 3 < b.bottom && b.top + 3 < a.bottom)
          faults.push(`${text.textContent} overlaps ${other.textContent}`);
    });
  }
  for (const each of document.querySelectorAll("html, aside, #bill, #facts, .table, .scroll"))
    if (each.scrollWidth > each.clientWidth + 1) faults.push(`too wide: ${each.innerText.slice(0, 60)}`);
  return faults;
}"""


@pytest.fixture(scope="module")
def browser():
    chromium = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)
    if chromium is None:
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)("there is no chromium on PATH")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


@pytest.fixture
def page(browser):
    """Offline. The test fails if the page complains, or asks for anything but itself."""
    page, faults = browser.new_page(viewport={"width": 1100, "height": 900}, offline=True), []
    page.on("console", lambda message: faults.append(message.text))
    page.on("pageerror", faults.append)
    page.on("request", lambda request: request.url.endswith("/report.html") or faults.append(request.url))
    yield page
    page.close()
    assert not faults


def facts(page):
    return dict(zip(*(page.locator(f"#facts {tag}").all_inner_texts() for tag in ("dt", "dd")), strict=True))


def amount(text):
    return float(text.replace(",", ""))


def bill(page):
    """The lines beside the chart, and the sums below them."""
    lines, totals = (
        [(" ".join(what.split()), amount(cost)) for what, cost in pairs(page.locator(f"#bill {part} td"))]
        for part in ("tbody", "tfoot")
    )
    return lines, dict(totals)


def pairs(cells):
    texts = cells.all_inner_texts()
    return zip(texts[::2], texts[1::2], strict=True)


def opened(page, folder, result):
    page.goto((write(folder, run.report_files(result, COMMAND)) / "report.html").as_uri())


def place_of(page, row):
    """Where a design has to be, by the grid lines and their labels alone."""

    def line(label, axis, size):
        box = page.locator(f"#front text:text-is('{label}')").locator("xpath=preceding-sibling::*[1]").bounding_box()
        return box[axis] + box[size] / 2

    x10, x100 = (line(label, "x", "width") for label in ("10", "100"))
    y1, y2 = (line(label, "y", "height") for label in ("0.9", "0.99"))
    decades, nines = math.log10(float(row["cost"])), -math.log10(float(row["unreliability"]))
    return x10 + (decades - 1) * (x100 - x10), y1 + (nines - 1) * (y2 - y1)


def assert_shows(page, row):
    shown = facts(page)
    assert float(shown["Cost"].replace(",", "")) == pytest.approx(float(row["cost"]), abs=0.005)
    assert 1 - float(shown["Reliability"]) == pytest.approx(float(row["unreliability"]), rel=1e-4)
    assert shown["Counts"] == ", ".join(str(row[f"n_s{n}"]) for n in range(1, 6))
    assert shown["volume"] == f"{float(row['volume']):g} of 110"
    lines, totals = bill(page)
    assert totals == {"Total cost": amount(shown["Cost"])}
    assert sum(cost for _, cost in lines) == pytest.approx(totals["Total cost"], abs=0.03)
    blocks = page.locator(".diagram:visible .block").all()
    assert len(blocks) == 5
    for block in blocks:
        name, (count, _, r) = block.locator(".name").text_content(), block.locator(".choice").text_content().split()
        assert (int(count), float(r)) == pytest.approx((int(row[f"n_{name}"]), float(row[f"r_{name}"])), abs=1e-5)


def test_a_runs_report(rrap, tmp_path, page):
    rrap("system=bridge", "pick.budget=175", "tracking=none", "hydra.run.dir=run")
    rows, summary = harness.rows(tmp_path / "run/front.csv"), json.loads((tmp_path / "run/summary.json").read_text())
    page.goto((tmp_path / "run/report.html").as_uri())
    assert page.inner_text("#answer").startswith("The most reliable design found within 175 has an expected")
    assert page.locator("#answer").bounding_box()["y"] < 100
    assert page.inner_text("#title") == "Budget 175"
    assert_shows(page, summary["picks"]["budget"])

    page.locator("#front").scroll_into_view_if_needed()
    page.mouse.click(*place_of(page, rows[30]))
    assert_shows(page, rows[30])
    page.mouse.move(*place_of(page, summary["picks"]["budget"]))
    assert page.inner_text("#title") == "Budget 175"
    assert_shows(page, summary["picks"]["budget"])
    page.mouse.move(0, 0)
    assert_shows(page, rows[30])
    page.press("#select", "ArrowDown")
    assert_shows(page, rows[31])
    assert page.inner_text("#command").startswith("python -m rrap_runner system=bridge pick.budget=175")


def test_a_sweeps_report(rrap, tmp_path, page):
    rrap("fuzzy.I=0.01,0.05,0.1", "pick.target=0.999", "tracking=none", "hydra.sweep.dir=sweep", "-m")
    assert list(tmp_path.rglob("*.html")) == [tmp_path / "sweep/report.html"]
    page.goto((tmp_path / "sweep/report.html").as_uri())
    lead = page.locator(".answer strong")
    assert lead.inner_text().startswith("A reliability of 0.999 costs 86.9")
    assert lead.bounding_box()["y"] < 300
    page.locator("#front").scroll_into_view_if_needed()
    for number in (2, 0):
        row = harness.rows(tmp_path / f"sweep/{number}/front.csv")[-1]
        page.mouse.click(*place_of(page, row))
        assert page.inner_text("#job").startswith(f"Job {number}:")
        assert_shows(page, row)
    costs = page.locator("#picks table").first.locator("td:nth-child(3)").all_inner_texts()
    assert costs == [f"{float(job['target_cost']):.2f}" for job in harness.rows(tmp_path / "sweep/sweep.csv")]
    assert "on all 3 fronts" in page.inner_text("#stable")
    assert page.evaluate(CLUTTER) == []


def test_a_sweep_opens_on_the_design_of_its_answer(rrap, tmp_path, page):
    rrap("fuzzy.I=0.01,0.1", "tracking=none", "hydra.sweep.dir=sweep", "-m")
    page.goto((tmp_path / "sweep/report.html").as_uri())
    assert page.inner_text("#title") == "Target 0.9999"
    assert_shows(
        page, next(row for row in harness.rows(tmp_path / "sweep/answer.csv") if row["pick.target"] == "0.9999")
    )


def test_after_back_the_selector_and_the_figures_agree(case, tmp_path, page):
    opened(page, tmp_path / "first", case("bridge"))
    page.select_option("#select", index=20)
    opened(page, tmp_path / "second", case("fyffe"))
    page.go_back()
    page.wait_for_timeout(200)  # for the browser to restore its form
    assert (
        page.locator("#select option:checked").inner_text()
        == f"Cost {facts(page)['Cost']}: {page.inner_text('#title')}"
    )


def test_every_design_has_a_bill_of_its_own_that_adds_up_on_screen_and_on_paper(tmp_path, page):
    result = example(HALL, LIFE_CYCLE)
    opened(page, tmp_path, result)
    least = result.picks.life_cycle["life_cycle_cost"]
    assert page.inner_text("#answer").startswith(f"The least life-cycle cost is {least:,.2f}")
    assert page.locator("#select option:checked").inner_text() == f"{least:,.2f}: Least life-cycle cost"
    prices = {row["part"]: float(row["price"]) for row in pd.read_csv(ROOT / HALL, skiprows=1).to_dict("records")}
    front, seen = result.front.designs, set()
    for row in range(0, len(front), 4):
        page.select_option("#select", label=f"Cost {front.cost[row]:,.2f}: Design {row + 1}")
        lines, totals = bill(page)
        assert [cost for _, cost in lines] == [int(what.split()[1]) * prices[what.split()[3]] for what, _ in lines]
        assert sum(cost for _, cost in lines) == totals["Purchase"]
        assert totals["Purchase"] + totals["Running"] + totals["Repairs"] == pytest.approx(front.cost[row], abs=0.02)
        assert totals["Life-cycle cost"] == pytest.approx(front.life_cycle_cost[row], abs=0.006)
        seen.add(tuple(lines))
    assert len(seen) == len(range(0, len(front), 4))
    page.emulate_media(media="print")
    assert page.locator("#bill").is_visible() and bill(page) == (lines, totals)


@pytest.mark.parametrize(
    ("name", "stated"),
    [
        ("repaired", ["15 years", "4,000.00 an hour", "Crews", "Common cause", "MTBF (h)", "MTTR (h)", "warm standby"]),
        ("ranges", ["The mission lasts 1 year.", "There is no common cause", "MTBF (years)", "expected values"]),
        ("lifetimes", ["The mission lasts 43,800 h.", "Switch works", "Weibull, shape", "The limit on power"]),
        ("multi_state", ["The demand is", "% of the time", "Capacity"]),
        ("bridge", ["cost law classic", "The quantity discount is", "triangular (I=0.05)"]),
    ],
)
def test_a_report_states_what_its_answer_rests_on_also_on_paper(case, name, stated, tmp_path, page):
    opened(page, tmp_path, case(name))
    page.emulate_media(media="print")
    text = page.inner_text(".assumptions")
    assert [each for each in stated if each not in text] == []


@pytest.mark.parametrize("name", CASES)
def test_nothing_overlaps_or_is_cut_off_on_screen_or_on_paper(case, name, tmp_path, page):
    opened(page, tmp_path, case(name))
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert page.evaluate(CLUTTER) == []
    page.emulate_media(media="print")
    page.set_viewport_size({"width": 688, "height": 1000})  # A4 within its margins
    assert page.evaluate(CLUTTER) == []


def test_names_stay_text_inside_a_sandboxed_frame_like_mlflows(case, page):
    report = run.report_files(case("odd_names"), COMMAND)["report.html"].decode()
    page.set_content(f'<iframe sandbox="allow-scripts" width="1000" srcdoc="{html.escape(report)}"></iframe>')
    frame = page.frame_locator("iframe")
    frame.locator("#select").select_option(index=frame.locator("option").count() - 4)
    assert frame.locator("#title").text_content() == "<b>"
    assert list(dict.fromkeys(frame.locator("#bill span").all_text_contents())) == list(NAMES)
    assert frame.locator("h1").text_content().startswith(" ".join(NAMES[:7]))
    assert "=<b>[red]" in facts(frame)
    assert frame.locator("b").count() == 0


def test_the_diagram_marks_the_single_points_of_the_selected_design(tmp_path, page):
    result = example("examples/data_hall.csv")
    opened(page, tmp_path, result)
    marked = []
    for row in 0, len(result.front.designs) - 1:
        page.select_option("#select", index=len(result.summary.advised) + row)
        counts = zip(result.summary.system.subsystems, result.design(row).counts(), strict=True)
        marked.append(page.locator(".block:has(.corner:visible) title").all_text_contents())
        assert marked[-1] == [each.name for each, count in counts if count == each.needed]
        assert page.locator(".legend").is_visible() == bool(marked[-1])
    assert marked[0] != marked[1]
