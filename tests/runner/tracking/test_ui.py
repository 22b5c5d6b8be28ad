"""The printed link, followed in a new browser, with the real --ui."""

import re
from urllib.parse import urlsplit

from scripts.harness import COMMAND, children, started
from tests.report.test_browser import browser  # noqa: F401

NAME = "![x](x.png) <b>b</b> *i* `c` www.a.test a@b.test @ann :smile: | #"
SWEEP = ("system=parts.csv", "solver=exact", "fuzzy.I=0.01,0.002", "pick.target=0.99", "pick.budget=1", "plots=false")


def link_in(text):
    return re.search(r"http://127\.0\.0\.1:\d+/\S*", text)[0]


def test_the_link_opens_on_results_and_a_click_keeps_the_view(study, rrap, browser):  # noqa: F811
    from playwright.sync_api import expect

    (study / "parts.csv").write_text(
        f"subsystem,part,reliability,price\n{NAME},007,0.9,10\n{NAME},1,0.95,30\nv,V,0.9,5"
    )
    old = children(study)[0].info
    printed = link_in(rrap(*SWEEP, "-m").stdout)
    with started([*COMMAND, "--ui", "--port", "0"], study) as ui, browser.new_context() as profile:
        link = link_in(next(line for line in ui.stdout if "http" in line))  # a slow start shows its progress first
        assert urlsplit(link).fragment == urlsplit(printed).fragment
        home, page, outside = link.partition("#")[0], profile.new_page(), []
        page.route(lambda url: not url.startswith(home), lambda route: outside.append(route.request) or route.abort())
        page.set_viewport_size({"width": 1800, "height": 1000})
        page.set_default_timeout(120_000)
        expect.set_options(timeout=120_000)

        page.goto(link)
        jobs = page.get_by_role("link", name=re.compile("parts exact"))
        expect(jobs).to_have_count(2)
        expect(page.get_by_text("2 matching runs")).to_be_visible()
        for heading in "fuzzy.I", "answer.cost_at_0.99", "picks.target.cost", "proof.gap":
            expect(page.get_by_role("columnheader").get_by_text(heading, exact=True)).to_be_visible()
        job = next(run for run in children(study) if run.data.params["fuzzy.I"] == "0.002")
        assert job.data.metrics["answer.cost_at_0.99"] == job.data.metrics["picks.target.cost"]
        assert "picks.knee" not in page.locator("body").inner_text()

        jobs.filter(has_text="0.002").click()
        overview = page.get_by_text("Proved gap: 0%").locator("../..")
        for words in "The cheapest design to reach 0.99 costs", "Note:", f"A design lists the units of {NAME}":
            expect(overview).to_contain_text(words)
        assert not overview.locator("a, img, b, em, code").count()
        expect(page.get_by_text(f"parts ({job.inputs.dataset_inputs[0].dataset.digest})")).to_be_visible()
        expect(page.get_by_role("link", name="Runs", exact=True)).to_have_count(2)  # in the bar, and as a crumb
        assert "Evaluation" not in page.locator("body").inner_text()

        page.get_by_role("link", name="parts sweep of fuzzy.I").click()
        expect(page.get_by_text("A reliability of 0.99 costs")).to_be_visible()

        page.goto(f"{home}#/experiments/1/runs/{job.info.run_id}/artifacts/front.json")
        expect(page.get_by_text("View as table")).to_be_visible()
        expect(page.get_by_role("columnheader", name="unreliability")).to_be_visible()

        # The project has moved since this run was made.
        assert profile.request.get(f"{home}get-artifact?run_uuid={old.run_id}&path=front.csv").text().startswith("cost")
    assert job.info.artifact_uri.startswith((study / "mlruns").as_uri())
    assert not outside


def test_the_ui_needs_a_store(rrap):
    assert "Run a job first" in rrap("--ui", status=2).stderr
