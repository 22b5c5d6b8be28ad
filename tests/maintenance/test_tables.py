"""The tables that people have of spares, safety functions and failures in the field."""

import pytest

import rrap_runner as rrap
from tests.maintenance.plants import loaded
from tests.user_files import assert_noted, assert_refused, save, save_workbook

LAMBDA, BETA = "\N{GREEK SMALL LETTER LAMDA}", "\N{GREEK SMALL LETTER BETA}"
SENSOR = {"count": 3, "needed": 2, "lambda_du": 3e-7, "lambda_dd": 2.7e-6, "mttr": 8, "test_interval": 8760}
SENSOR |= {"common_cause": {"beta": 0.05, "detected": 0.02}}
PUMP = {"count": {"max": 2}, "mtbf": 17520, "mttr": 48, "lead_time": 2016, "price": 80}
BELT = {"count": 1, "weibull": {"shape": 2.5, "scale": 1000}, "mttr": 20, "replacement_time": 4}
SAME = [
    (
        f"Subsystem,Voting,{LAMBDA}DU (FIT),{LAMBDA}DD (FIT),{BETA} (%),{BETA}D (%),MTTR (h),"
        "Proof test interval (months)\na,2oo3,300,2700,5,2,8,12",
        SENSOR,
    ),
    (f"Element;MooN;{LAMBDA}D (1/h);DC;beta;beta D;T1 (h);MTTR\na;2oo3;3,0E-06;90%;5%;2%;8760;8", SENSOR),
    (
        "Component,Vote,Lambda DU,Lambda DD,Beta factor,Beta_D,Test interval,MTTR\n"
        "a,2oo3,3e-7,2.7e-6,0.05,0.02,yearly,8",
        SENSOR,
    ),
    (
        "Component,Vote,Lambda DU,Lambda SD,Lambda SU,TI (years),PTC (%),T2 (years),MTTR\n"
        "a,1oo2,3e-7,1e-6,2e-6,1,90,10,8",
        {"count": 2, "lambda_du": 3e-7, "lambda_s": 3e-6, "mttr": 8, "test_interval": 8760}
        | {"test_coverage": 0.9, "overhaul_interval": 87600},
    ),
    (
        'Subsystem,Max count,Lambda DU,Test interval,MTTR,Price\na,2,3e-7,"6 months, 1 year or 2 years",8,5',
        {"count": {"max": 2}, "lambda_du": 3e-7, "mttr": 8, "price": 5, "test_interval": [4380, 8760, 17520]},
    ),
    (
        "Subsystem,Max count,MTBF (h),MTTR (h),Lead time (weeks),Stock,Price,Spare price\na,2,17520,48,12,0-3,80,30",
        PUMP | {"stock": {"max": 3}, "spare_price": 30},
    ),
    ("Subsystem,Max count,MTBF (h),MTTR (h),Delivery time,Price\na,2,17520,48,12 weeks,80", PUMP),
    (
        "Subsystem,Count,Weibull shape,Scale (h),MTTR (h),Replace after (h),Replacement time (h)\n"
        "a,1,2.5,1000,20,250; 500; never,4",
        BELT | {"replace_after": [250, 500, "never"]},
    ),
    (
        "Component,Voting,Failures,Unit years,MTTR (h)\na,1oo2,3,20,8",
        {"count": 2, "failures": 3, "operating_time": 175_200, "mttr": 8},
    ),
    (
        "Component,Voting,Number of failures,Hours,MTTR\na,1oo2,0,9000,8",
        {"count": 2, "failures": 0, "operating_time": 9000, "mttr": 8},
    ),
    ("Component,Voting,Failures,Demands\na,1oo2,5,17566", {"count": 2, "failures": 5, "demands": 17566}),
]


def figures(problem):
    front = rrap.solve(problem, "exact").to_dataframe()
    keys = ["cost", problem.system.measure.keys.unreliability, "spurious_trips_per_year"]
    return problem.system.measure.name, front[[key for key in keys if key in front]].to_numpy().ravel().tolist()


@pytest.mark.parametrize(("text", "entry"), SAME, ids=range(len(SAME)))
def test_a_table_gives_what_its_system_file_does(tmp_path, text, entry):
    measure, expected = figures(loaded({"subsystems": {"a": entry}}))
    assert figures(loaded(save(tmp_path / "t.csv", text))) == (measure, pytest.approx(expected, rel=1e-9))


def test_a_workbook_does_too(tmp_path):
    header = "Subsystem", "Voting", "Lambda DU", "Lambda DD", "Beta", "Beta D", "MTTR", "Test interval (months)"
    path = save_workbook(tmp_path / "t.xlsx", [["SIF 1"], header, ["a", "2oo3", 3e-7, 2.7e-6, 0.05, 0.02, 8, 12]])
    assert figures(loaded(path))[1] == pytest.approx(figures(loaded({"subsystems": {"a": SENSOR}}))[1], rel=1e-9)


@pytest.mark.parametrize(
    ("text", "settings", "words"),
    [
        ("MTBF,MTTR,Lead time (weeks)\na,9000,8,40", {}, ["No spares", "system.stock.max"]),
        ("MTBF,MTTR,Lead time\na,9000,8,40", {}, ["'Lead time'", "read in hours", "lead_time (weeks)"]),
        ("MTBF,Lead time (weeks)\na,9000,40", {"mission_time": 99}, ["'Lead time (weeks)'", "only summed", "`mttr`"]),
        ("MTBF,MTTR,Lead time (weeks)\na,9000,8,40", {"mission_time": 99}, ["`lead_time`", "measure=availability"]),
        ("MTBF,MTTR,Test interval (h)\na,9e5,8,8760", {"mission_time": 99}, ["`test_interval`", "system.measure=pfd"]),
        ("MTBF,MTTR,Lead time\na,9000,8,8-10 weeks", {}, ["'Lead time'", "a time in each", "lead_time=lead_time"]),
        ("MTBF,MTTR,Lead time\na,9000,8,ex stock\nb,9000,8,6 weeks", {}, ["'Lead time'", "lead_time=lead_time"]),
        ("MTBF,MTTR,Lead time (working days)\na,9000,8,60", {}, ["only summed", "lead_time=lead_time"]),
        ("MTBF,MTTR,OEM lead time (days)\na,9000,8,60", {}, ["only summed", "oem_lead_time=lead_time"]),
        ("MTBF,MTTR,Lead time (days),Stock\na,9000,8,40,250", {}, ["'Stock'", "only summed"]),
        ("MTBF,MTTR,Test interval\na,9000,8,twice a year", {}, ["only a tag", "test_interval=test_interval"]),
        ("MTBF,MTTR,Test frequency\na,9000,8,1/year", {}, ["left out", "test_frequency=test_interval"]),
        ("MTBF,MTTR,Inspection interval (months)\na,9000,8,6", {}, ["inspection_interval=test_interval"]),
        ("PFDavg,Test interval (years)\na,0.002,1", {}, ["test_interval"]),
        ("MTBF,MTTR,Failures,Operating hours\na,9000,8,3,50000", {}, ["'Failures'", "gives way to the stated figure"]),
    ],
)
def test_a_lead_time_or_a_test_interval_is_never_passed_over(tmp_path, text, settings, words):
    assert_noted(words, loaded(save(tmp_path / "t.csv", f"Subsystem,{text}"), overrides=settings).system.notes)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Voting,Lambda DU,Test interval\na,1oo2D,1e-6,8760", ["row 2", "1oo2D", "not offered", "Write 1oo2"]),
        ("Lambda DU,Test interval\na,1e-6,8760\nb,1e-6,often", ["row 3", "'Test interval'", "often"]),
        ("Lambda DU,Test interval (kg)\na,1e-6,8760", ["'Test interval (kg)'", "kg"]),
        ("Lambda DU,MTTR\na,1e-6,8", ["test_interval", "system.test_interval=1year"]),
        ("MTBF,MTTR,Lead time (days),Stock,Price\na,9000,8,40,0-250,5", ["row 2", "'Stock'", "250", "100"]),
        ("Failures,Demands\na,30,20", ["row 2", "30 failures", "20 demands"]),
        ("Failures,Operating hours,MTTR\na,3,50000,8\nb,3,,8", ["row 3", "operating_time"]),
    ],
)
def test_a_refusal_names_the_cause(tmp_path, text, words):
    assert_refused(words, loaded, save(tmp_path / "t.csv", f"Subsystem,{text}"))


@pytest.mark.parametrize(("settings", "sums"), [({}, [10, 20, 30]), ({"resources.lead_time.limit": 20}, [10, 20])])
def test_a_lead_time_that_is_used_is_still_summed_and_can_have_a_limit(tmp_path, settings, sums):
    path = save(tmp_path / "t.csv", "Subsystem,Max count,MTBF (h),MTTR (h),Lead time (weeks),Price\na,3,9000,8,10,5")
    front = rrap.solve(loaded(path, overrides=settings)).to_dataframe()
    assert front["lead_time"].tolist() == sums and front["unavailability"][0] == pytest.approx(1688 / 10_688)
