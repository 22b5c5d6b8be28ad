"""Fuzzy figures as they are typed: in YAML, in tables and on the command line."""

import json

import pytest
import yaml

import rrap_runner
from rrap_runner.schema.build import parse_system
from tests.user_files import assert_refused, catalogue, load, save, save_workbook, system

TRIANGLE = 70_000, 110_000, 110_000, 130_000


def figures(path, **overrides):
    """Of each part: its fuzzy figures' corners, rising."""
    parts = [part for each in load(path, **overrides).subsystems for part in each.parts]
    return [{each.key: pytest.approx(sorted(each.corners)) for each in part.fuzzy if each} for part in parts]


def warnings(path, **overrides):
    return " ".join(load(path, **overrides).notes)


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("mtbf_low,mtbf,mtbf_high", "70000,110000,130000"),
        ("mtbf_high,mtbf_low,mtbf_likely", "130000,70000,110000"),
        ("MTBF low (h),MTBF likely (h),MTBF high (h)", "70000,110000,130000"),
        ("MTBF (min),MTBF (typ),MTBF (max)", "70000,110000,130000"),
        ("Min. MTBF,Most likely MTBF,Max. MTBF", "70000,110000,130000"),
        ("Worst-case MTTF,MTTF,Best-case MTTF", "70000,110000,130000"),
        ("MTBF pessimistic,MTBF best estimate,MTBF optimistic", "70000,110000,130000"),
        ("LowerMTBF,MTBF,UpperMTBF", "70000,110000,130000"),
        ("MTBF low,MTBF (1000 h),MTBF high", "70,110,130"),
        ("MTBF low (min),MTBF (h),MTBF high (h)", "4200000,110000,130000"),
        ("mtbf_low,mtbf,mtbf_high", "4200000 min,110000 h,130000 h"),
        ("mtbf_low,mtbf,mtbf_high,Unit", "70,110,130,khours"),
    ],
)
def test_the_columns_of_a_triangle(tmp_path, header, row):
    path = save(tmp_path / "a.csv", f"subsystem,part,price,mttr (h),{header}\nups,B,21000,48,{row}\n")
    assert figures(path) == [{"mtbf": list(TRIANGLE)}]
    assert not load(path).resources


@pytest.mark.parametrize("ends", [("Low", "Likely", "High"), ("min", "typ", "max"), ("Lower", "Mean", "Upper")])
@pytest.mark.parametrize("names_on_top", [True, False])
def test_a_header_of_two_rows(tmp_path, ends, names_on_top):
    names, blank = ["Equipment", "MTTR (h)"], [None, None]
    rows = [
        [*(names if names_on_top else blank), "Failure rate (per million hours)", None, None, "Price (EUR)", None],
        [*(blank if names_on_top else names), *ends, ends[0], ends[2]],
        ["pump", 8, 2, 5, 11, 900, 1200],
        ["valve", 4, 1, 2, 3, 90, 90],
    ]
    expected = [
        {"failure_rate": [2e-6, 5e-6, 5e-6, 11e-6], "price": [900, 900, 1200, 1200]},
        {"failure_rate": [1e-6, 2e-6, 2e-6, 3e-6]},
    ]
    assert figures(save_workbook(tmp_path / "a.xlsx", rows)) == expected


def test_rows_may_have_a_trapezoid_an_interval_or_a_plain_number(tmp_path):
    trapezoids = "subsystem,part,reliability,price_low,price_likely_low,price_likely_high,price_high\na,A,0.9,1,2,3,5\n"
    assert figures(save(tmp_path / "a.csv", trapezoids)) == [{"price": [1, 2, 3, 5]}]
    mixed = "subsystem,part,price,reliability_low (%),reliability,reliability_high\na,A,1,80,,95\na,B,2,,90,\n"
    assert figures(save(tmp_path / "b.csv", mixed)) == [{"reliability": [0.05, 0.05, 0.2, 0.2]}, {}]
    assert load(tmp_path / "b.csv").subsystems[0].parts[1].unreliability == 0.1


@pytest.mark.parametrize(("likely", "blank"), [(",3", "price_likely_low"), ("2,", "price_likely_high")])
def test_half_of_a_flat_top_is_no_triangle(tmp_path, likely, blank):
    header = "subsystem,part,reliability,price_low,price_likely_low,price_likely_high,price_high"
    assert_refused(["row 2", blank, "missing"], load, save(tmp_path / "a.csv", f"{header}\na,A,0.9,1,{likely},5\n"))
    assert figures(save(tmp_path / "b.csv", f"{header}\na,A,0.9,1,2,2,5\n")) == [{"price": [1, 2, 2, 5]}]


def test_a_setting_names_the_ends(tmp_path):
    path = save(tmp_path / "a.csv", "part,P10,P50,P90,mttr\npump,70,110,130,8\n")
    meanings = {"P10": "mtbf_low", "P50": "mtbf (1000 h)", "P90": "mtbf_high"}
    assert figures(path, columns=meanings) == [{"mtbf": list(TRIANGLE)}]
    assert_refused(["'P10'", "mtbf_high"], lambda: load(path, columns=meanings | {"P90": "ignore"}))


def test_a_fuzzy_mtbf_stretches_a_weibull_life(tmp_path):
    fuzzy = save(
        tmp_path / "a.csv", "subsystem,part,price,count,shape,mtbf_low,mtbf,mtbf_high\na,A,1,1,2,3000,5000,6000\n"
    )
    crisp = save(tmp_path / "b.csv", "subsystem,part,price,count,shape,mtbf\na,A,1,1,2,3000\n")
    ours, worst = (
        rrap_runner.solve(rrap_runner.load(each, overrides={"mission_time": 1000})).picks().knee
        for each in (fuzzy, crisp)
    )
    assert ours["reliability_low"] == pytest.approx(worst["reliability"], rel=1e-12)


@pytest.mark.parametrize(
    ("header", "words"),
    [
        ("Max price", "takes both price_low and price_high"),
        ("mtbf_low", "takes both mtbf_low and mtbf_high"),
        ("repair_cost_high", "repair_cost, cannot be fuzzy"),
    ],
)
def test_an_end_that_makes_no_fuzzy_figure_stays_a_resource_and_is_warned_of(tmp_path, header, words):
    path = save(tmp_path / "a.csv", f"subsystem,part,price,reliability,{header}\na,A,1,0.9,3\n")
    assert words in warnings(path)
    assert len(load(path).resources) == 1


def test_ends_that_the_system_limits_stay_resources(tmp_path):
    path = save(tmp_path / "a.csv", "subsystem,part,price,reliability,price_min,price_max\na,A,1,0.9,3,4\n")
    assert figures(path, resources__price_max__limit=9) == [{}]


def test_minutes_are_no_minimum(tmp_path):
    path = save(tmp_path / "a.csv", "subsystem,part,price,mtbf,MTTR (min),MTTR low,MTTR high\na,A,1,900,30,15,90\n")
    assert figures(path) == [{"mttr": [0.25, 0.5, 0.5, 1.5]}]


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("120000,110000,130000", ["row 2", "low (120000) is above likely (110000)", "rising order"]),
        ("70000,110000,", ["row 2", "'mtbf_high'", "missing"]),
        ("0,110000,130000", ["row 2", "low: 0"]),
        ("70000,110000,many", ["row 2", "'mtbf_high'", "'many'"]),
    ],
)
def test_a_bad_row_is_named(tmp_path, row, words):
    path = save(tmp_path / "a.csv", f"subsystem,part,price,mttr,mtbf_low,mtbf,mtbf_high\nups,B,1,48,{row}\n")
    assert_refused(["a.csv", *words], load, path)


@pytest.mark.parametrize(
    ("figure", "words"),
    [
        (
            {"reliability": {"low": 0.9, "likely": 0.8, "high": 0.95}},
            ["reliability", "low (0.9) is above likely (0.8)"],
        ),
        ({"reliability": {"low": 0.7, "likely": [0.9, 0.8], "high": 0.95}}, ["likely (0.9) is above likely (0.8)"]),
        ({"reliability": {"low": 0.7, "high": 1.2}}, ["reliability", "high: 1.2"]),
        ({"reliability": {"low": 0.7, "likely": 0.8}}, ["high is missing"]),
        ({"reliability": {"low": 0.7, "likley": 0.8, "high": 0.9}}, ["'likley'", "'likely'"]),
        ({"reliability": [0.7, 0.8, 0.9]}, ["is a list", "{low:"]),
        ({"reliability": 0.9, "price": {"low": -1, "high": 2}}, ["price", "low: -1"]),
        ({"mtbf": {"low": "1 year", "high": 90000}}, ["high (90000) has no unit"]),
        ({"mtbf": 900, "mttr": {"low": 0, "high": 2}}, ["mttr has a low of 0"]),
        ({"mtbf": {"low": 900, "high": 2000}, "reliability": 0.9}, ["a fuzzy mtbf and reliability"]),
        ({"mtbf": {"low": 900, "high": 2000}}, ["a fuzzy mtbf needs a mission time"]),
        ({"mtbf": 900, "mttr": 2, "repair_cost": {"low": 1, "high": 2}}, ["repair_cost", "can be fuzzy"]),
    ],
)
def test_a_bad_figure_is_named(figure, words):
    assert_refused(["pump", *words], parse_system, system(catalogue(parts=[{"name": "A", "price": 1} | figure])))


@pytest.mark.parametrize(
    ("setting", "words"),
    [
        ("pick.credibility=0.4", "from 0.5 to 1"),
        ("pick.credibility=90", "pick.credibility"),
        ("pick.credibility=0.9 pick.pessimistic=true", "Remove one"),
        ("fuzzy.expectation=integal", "'integral'"),
        ("fuzzy.I_low=0.7 fuzzy.I_high=0.5", "fuzzy.I_low=0.7"),
    ],
)
def test_a_bad_setting_is_named(rrap, setting, words):
    said = rrap(*setting.split(), "tracking=none", status=2).stderr
    assert words in said
    assert "Traceback" not in said


def test_a_run_keeps_its_figures_as_typed_and_can_be_repeated(rrap, tmp_path):
    pump = {
        "mtbf": {"low": "2 years", "likely": ["3 years", "30000 h"], "high": "9 years"},
        "price": {"low": "$4k", "high": "$5k"},
    }
    pump |= {"mttr": {"low": "30 min", "likely": "4 h", "high": "2 days"}, "count": {"min": 1, "max": 3}}
    save(tmp_path / "a.yaml", yaml.safe_dump({"subsystems": {"pump": pump}}))
    asked = "pick.target=0.99999", "pick.credibility=0.9", "fuzzy.expectation=integral", "tracking=none"
    said = rrap("system=a.yaml", "system.subsystems.pump.mtbf.low=1year", *asked, "hydra.run.dir=one").stdout
    rrap("--repeat", "one", "hydra.run.dir=two")
    assert (tmp_path / "one/front.csv").read_bytes() == (tmp_path / "two/front.csv").read_bytes()
    assert "9 years" in (tmp_path / "one/config.yaml").read_text()
    reasons = json.loads((tmp_path / "one/summary.json").read_text())["reasons"]["target"]
    assert [(each["figure"], each["low"], each["high"]) for each in reasons["uncertain"]] == [
        ("mttr", 0.5, 48),
        ("mtbf", 8760, 78840),
        ("price", 4000, 5000),
    ]
    down = (0.8 * 48 + 0.2 * 4) / (0.8 * 48 + 0.2 * 4 + 0.8 * 8760 + 0.2 * 3 * 8760)
    assert reasons["credible"] == pytest.approx(
        {"cost": 15_000, "availability": 1 - down**3, "unavailability": down**3}
    )
    assert said.startswith("The cheapest design to reach 0.99999 with a credibility of 0.9 is expected to cost")
    assert "The figure to pin down first is the MTTR of pump" in said
    page = (tmp_path / "one/report.html").read_text()
    assert "Figure to pin down" in page and "Target 0.99999, credibility 0.9" in page
    assert page.count(">Membership<") >= 1


def test_check_lists_each_fuzzy_figure(rrap, tmp_path):
    save(
        tmp_path / "a.csv",
        "subsystem,part,price_low ($),price_high,reliability_low,reliability,reliability_high\na,A,4,5,0.8,0.9,0.95\n",
    )
    lines = [" ".join(line.split()) for line in rrap("system=a.csv", "--check").stdout.splitlines()]
    assert {"a A reliability 0.8 0.9 0.95", "a A price 4 5 $"} <= set(lines)


def test_a_credibility_with_nothing_fuzzy_is_warned_of(rrap):
    asked = "pick.budget=100", "pick.credibility=0.9", "tracking=none", "plots=false"
    assert ["No figure is fuzzy" in rrap(*asked, f"fuzzy.I={spread}").stdout for spread in (0, 0.01)] == [True, False]


def test_a_likely_column_alone_is_the_figure_and_yields_to_no_other(tmp_path):
    path = save(tmp_path / "a.csv", "Equipment,MTTR (h),Typical MTBF (h)\npump,8,900\n")
    assert load(path).subsystems[0].parts[0].life.mean == pytest.approx(900)
    rows = [["Equipment", "MTTR (h)", "Failure rate (FIT)", None], [None, None, "SD", "Mean"], ["pump", 8, 2, 5]]
    assert_refused(["both give failure_rate", "Mean"], load, save_workbook(tmp_path / "b.xlsx", rows))
