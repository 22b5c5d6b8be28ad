"""What a run says of its picks where there are rules, owned units, trains and causes, against brute force."""

import json
import math
import re
from collections import Counter
from functools import cache

import pytest

import rrap_runner as rrap
from rrap_runner.analysis import rule_costs
from rrap_runner.results.summary import Summary
from scripts import harness
from tests.combined.test_known_answers import CASES, load
from tests.combined.test_random_plants import SLACK, with_a_design
from tests.oracle.judge import NOT_ON_OFFER
from tests.plants import problem_of

RULED = range(40)


@cache
def picked(seed):
    """Give a plant, and its picks for the cost and the failure of a design in the middle of its range."""
    plant = with_a_design(seed, rules=(1, 2, 3), most=150)
    cost, failure = sorted(map(tuple, plant.points))[len(plant.points) // 2]
    budget, target = max(cost, 0.01) * 1.0001, min(max(1 - failure * 1.0001, 0.001), 1 - 1e-9)
    return plant, budget, target, rrap.solve(plant.problem, "exact").picks(budget=budget, target=target)


def best_by_brute_force(plant, budget, target, name, pick, lifted):
    figures = [plant.judge.figures(row) for row, broken in plant.verdicts if broken <= lifted]
    affordable = [x for x in figures if x["cost"] <= plant.data.get("max_cost", math.inf) * (1 + 1e-12)]
    if name == "budget":
        return min(x["failure"] for x in figures if x["cost"] <= budget)
    if name == "life_cycle":
        return min(x["life_cycle_cost"] for x in affordable)
    most = 1 - target if name == "target" else pick[f"un{plant.data['measure']}"] * (1 + SLACK)
    return min(x["cost"] for x in affordable if x["failure"] <= most)


@pytest.mark.parametrize("seed", RULED)
def test_each_rule_costs_what_brute_force_says(seed):
    plant, budget, target, picks = picked(seed)
    every = {key for _, broken in plant.verdicts for key in broken if key != NOT_ON_OFFER and "resources" not in key}
    for name, pick in picks.found().items():
        kept = best_by_brute_force(plant, budget, target, name, pick, set())
        assert len(pick.rules) >= len(plant.data["rules"])
        for key, _, binds, saving, _, failure in pick.rules:
            free = best_by_brute_force(plant, budget, target, name, pick, every if key == "all rules" else {key})
            assert binds is bool(free < kept * (1 - SLACK)), (name, key, plant)
            assert (key in pick.binding) == (binds and key != "all rules")
            if binds:
                assert (failure if name == "budget" else kept - saving) == pytest.approx(free, rel=1e-7, abs=1e-12)


def test_the_draws_have_rules_that_bind_each_kind_of_pick_and_rules_that_do_not():
    found = (picked(seed)[-1].found() for seed in RULED)
    counts = Counter((name, rule.binds) for picks in found for name, pick in picks.items() for rule in pick.rules)
    assert len(counts) == 8 and min(counts.values()) >= 4


@pytest.mark.parametrize(
    "settings", [{}, {"proof": "none"}, {"solver": "nsga2", "evaluations": 500}, {"solver": "exact"}], ids=str
)
def test_the_costs_of_rules_do_not_depend_on_the_solver(settings):
    rules = rrap.solve(load("rules"), **settings).picks(target=0.99).target.rules
    assert [each.saving for each in rules] == [360, 180, None, 540]
    assert rules[2].binds is (None if settings.get("proof") else False), "only a bound shows that a rule is idle"


def test_a_rule_on_searched_units_costs_what_a_run_without_it_saves():
    subsystems = {
        name: {"alpha": alpha, "count": {"max": top}} for name, alpha, top in (("a", 1e-6, 2), ("b", 1e-3, 5))
    }
    rules = [{"same": "count", "of": ["a", "b"]}, {"tolerates": 0}]
    ruled, free = (
        rrap.solve(problem_of({"subsystems": subsystems, "rules": each})).picks(target=0.99).target
        for each in (rules, None)
    )
    assert [each.binds for each in ruled.rules] == [True, False, True]
    assert ruled.rules[0].saving == pytest.approx(ruled["cost"] - free["cost"], abs=2e-3 * free["cost"])


def test_a_rule_past_the_limit_on_trials_is_not_called_idle(monkeypatch):
    monkeypatch.setattr(rule_costs, "_PROVED_SUBSYSTEMS", 0)
    monkeypatch.setattr(rule_costs, "_FEWEST_TRIALS", 2)
    assert [each.binds for each in rrap.solve(load("rules")).picks(target=0.99).target.rules] == [None] * 3 + [True]


def test_a_target_that_only_rules_keep_out_of_reach_names_them():
    miss = rrap.solve(load("upgrade", max_purchase=2000)).picks(target=0.998).out_of_reach["target"]
    assert "is out of reach" in miss.message and "but breaks system.max_purchase" in miss.message


@pytest.mark.parametrize("seed", RULED)
def test_a_plan_leads_from_the_owned_units_to_the_bill_and_the_bill_adds_up(seed):
    plant, *_, picks = picked(seed)
    parts = ((name, part) for name, entry in plant.data["subsystems"].items() for part in entry["parts"])
    owned = Counter({(name, part["name"]): part["owned"] for name, part in parts if part.get("owned")})
    for pick in picks.found().values():
        before, after = Counter(), Counter()
        for subsystem, action, count, old, new in pick.changes:
            before[subsystem, old] += count * (action != "add")
            after[subsystem, old if action == "keep" else new] += count * (action != "retire")
        bill = Counter({(line.subsystem, line.part): line.count for line in pick.bill})
        assert (+before, +after) == (owned, bill if owned else Counter())
        assert sum(line.cost for line in pick.bill) == pytest.approx(plant.judge.purchase(pick), abs=1e-9)
        assert all(line.cost < 1e-9 for line in pick.bill if line.count <= owned[line.subsystem, line.part])


@pytest.mark.parametrize(
    ("max_purchase", "pumps"), [(2600, ["keep 2 x old"]), (None, ["keep 1 x old", "replace 1 x old by new"])]
)
def test_the_answer_to_an_upgrade_is_a_list_of_changes(max_purchase, pumps):
    pick = rrap.solve(load("upgrade", max_purchase=max_purchase)).picks().life_cycle
    steps = [str(each).replace("\N{MULTIPLICATION SIGN}", "x") for each in pick.changes]
    assert steps == [*pumps, "keep 1 x old", "add 1 x new"]


@pytest.mark.parametrize("seed", range(12))
def test_every_file_of_a_run_is_written_and_its_summary_comes_back(seed, tmp_path):
    plant = with_a_design(seed, searched=seed % 3 == 0)
    given = [row for row, _ in plant.verdicts[:: len(plant.verdicts) // 3]]
    result = rrap.run(plant.problem, designs=given, evaluations=2000, progress=False)
    result.save(tmp_path / "run")
    content = (tmp_path / "run/summary.json").read_bytes()
    assert Summary.from_json(content).to_json() == content
    causes, rows = set(plant.data["common_causes"]), harness.rows(tmp_path / "run/front.csv")
    assert not {column.partition("_")[2] for column in rows[0]} & causes
    for reasons in json.loads(content)["reasons"].values():
        assert not {line["subsystem"] for line in reasons["bill"]} & causes
        assert len(reasons["counts"]) == len(plant.data["subsystems"])


def test_a_given_design_says_which_rule_it_breaks_and_what_to_change(rrap, tmp_path):
    header = "name,n_computer,part_computer,n_radio,part_radio,n_power,part_power"
    rows = ["lavish,2,plain,2,A,3,B", "mixed,2,hardened,2,A,2,B", "best,2,plain,2,A,2,A"]
    (tmp_path / "given.csv").write_text("\n".join([header, *rows]))
    done = rrap(f"system={CASES / 'rules.yaml'}", "designs=given.csv", "hydra.run.dir=run", "tracking=none")
    lavish, mixed, best = harness.rows(tmp_path / "run/designs.csv")
    assert list(best)[-1] == "changes" and (best["changes"], float(best["saving_at_equal_reliability"])) == ("", 0)
    assert mixed["reason"] == "it breaks system.rules.1 (one vendor for computer, radio)"
    assert float(lavish["saving_at_equal_reliability"]) == 1320 - 730
    steps = "computer: add 1 x plain; power: replace 2 x B by A, retire 1 x B"
    assert lavish["changes"].replace("\N{MULTIPLICATION SIGN}", "x") == steps
    assert f"The saving on lavish takes these changes. {steps}." in done.stdout


def test_a_change_of_trains_or_of_a_searched_reliability_is_named():
    result = rrap.run(load("trains"), designs={"n_ups": 4, "trains_ups": 2}, progress=False)
    assert re.fullmatch(r"ups: retire 3 . U, set trains_ups=1", result.designs["changes"][0])
    searched = problem_of({"subsystems": {"a": {"alpha": 1e-5, "count": {"max": 3}}}})
    result = rrap.run(searched, designs={"n_a": 1, "r_a": 0.99}, progress=False)
    assert re.fullmatch(r"a: replace 1 . r=0.990+ by r=(0\.\d+), add \d . r=\1", result.designs["changes"][0])


@pytest.mark.parametrize(("max_purchase", "is_said"), [(None, True), (2600, False)])
def test_a_budget_that_counts_later_costs_names_max_purchase(max_purchase, is_said):
    notes = rrap.run(load("upgrade", max_purchase=max_purchase), pick={"budget": 4000}, progress=False).summary["notes"]
    assert any("pick.budget covers running costs" in x and "system.max_purchase" in x for x in notes) is is_said


def test_the_share_of_common_cause_counts_those_across_subsystems():
    pick = rrap.solve(load("shared_causes")).picks().knee
    assert pick.common_cause_share == pytest.approx(1 - 0.01**2 / pick["unreliability"])
    assert pick.failure_with_usual_common_cause is None


def test_a_unit_is_ordered_by_its_mtbf_in_running_time():
    pump = {"duty_cycle": 0.25, "parts": [{"name": "P", "price": 1, "mtbf": 4000, "mttr": 10}]}
    assert rrap.solve(problem_of({"subsystems": {"pump": pump}})).picks().knee.duties[0].mtbf == pytest.approx(4000)


def test_check_shows_each_new_key(rrap, tmp_path):
    (tmp_path / "plant.yaml").write_text("""
max_purchase: 900
rules: [{tolerates: 1, of: [ups], name: spare}]
common_causes: {flood: {of: [ups, fan], reliability: 0.9995}}
subsystems:
  ups: {count: {max: 2}, trains: {min: 1, max: 3}, duty_cycle: 0.25, reliability: 0.9, price: 5}
  fan:
    arrangements: [{needed: 1, count: 2}, {needed: 2, count: 3}]
    parts: [{name: F, owned: 7, max_count: 11, tags: {vendor: Acme}, reliability: 0.9, price: 5}]
""")
    shown = " ".join(rrap("system=plant.yaml", "--check").stdout.split())
    for words in (
        "reliability of 2 subsystems",
        "a purchase of at most 900.00",
        "ups 1 to 2 1 1 to 3 0.25",
        "1 of 2 or 2 of 3",
        "F 5.00 7 11 vendor: Acme",
        "flood ups, fan 0.9995",
        "system.rules.spare the system works with any 1 unit failed in ups",
    ):
        assert words in shown


def test_a_sweep_tries_designs_in_each_other_whether_or_not_a_cause_is_there(rrap, tmp_path):
    (tmp_path / "pair.yaml").write_text("""
structure: {blocks: {parallel: [a, b]}}
common_causes: {seals: {of: [a, b], beta: 0}}
subsystems:
  a: &pump {count: {max: 3}, reliability: 0.9, price: 1}
  b: *pump
""")
    swept = "system.common_causes.seals.beta=0,0.005"
    rrap("system=pair.yaml", swept, "pick.target=0.9989", "-m", "hydra.sweep.dir=s", "tracking=none", "plots=false")
    regret = harness.rows(tmp_path / "s/regret.csv")
    assert [(float(row["cost"]), row["met"]) for row in regret] == [(3, "True"), (3, "False"), (4, "True"), (4, "True")]


def test_claims_name_the_rules_that_they_rest_on():
    said = str(rrap.run(load("rules", max_purchase=1700), pick={"budget": 2000, "target": 0.999}, progress=False))
    under = "under the rules and system.max_purchase"
    for words in (f"is out of reach {under}.", f"This is proved optimal {under}:", f"row is proved optimal {under}:"):
        assert words in said
    with pytest.raises(rrap.InfeasibleError, match=f"{under}, the most.*system.max_purchase.*relax a rule"):
        rrap.solve(load("rules", max_purchase=1700, min_reliability=0.999))


@pytest.mark.parametrize("solver", ["mopso", "mopso_paper"])
@pytest.mark.parametrize("credibility", [None, 1])
def test_max_purchase_limits_the_expected_cost_of_searched_units_beside_a_budget(solver, credibility):
    with pytest.warns(UserWarning, match="acts as max_cost"):
        front = rrap.solve(rrap.load("bridge", overrides={"max_purchase": 100}), solver)
    assert front.to_dataframe()["cost"].max() <= 100 * (1 + 1e-9)
    free = rrap.solve(rrap.load("bridge"))
    for budget in 130, 175:
        pick = front.picks(budget=budget, credibility=credibility).budget
        rivals = free.picks(budget=budget, credibility=credibility).budget, free.picks(budget=100).budget
        fitting = [
            x for x in rivals if x["cost"] <= 100.0001 and x["cost_high" if credibility else "cost"] <= budget * 1.0001
        ]
        least = min(x["unreliability"] for x in fitting)
        assert pick["cost"] <= 100 * (1 + 1e-9) and 0.99 * least <= pick.bound <= least * (1 + 1e-6)
        if solver == "mopso":
            assert pick["unreliability"] == pytest.approx(least, rel=2e-3)
            assert ("system.max_purchase" in pick.binding) == (pick["cost"] > 99.99)
    assert "within system.max_purchase=100" in front.picks(target=0.9999).out_of_reach["target"].message


def test_a_sweep_of_max_purchase_bounds_each_value_and_speaks_only_of_those_with_a_design(rrap, tmp_path):
    quiet = "-m", "tracking=none", "plots=false"
    rrap("system.max_purchase=50,100", "pick.budget=175", "hydra.sweep.dir=s", *quiet)
    rows = [row for row in harness.rows(tmp_path / "s/answer.csv") if row["pick.budget"]]
    assert rows and all(1 <= float(x["unreliability"]) / float(x["proof.bound"]) < 1.01 for x in rows)
    done = rrap(
        f"system={CASES / 'rules.yaml'}", "system.max_purchase=10,1000,2000", "pick.target=0.9", *quiet, status=3
    )
    assert "costs 660.00 at max_purchase=1000, 2000." in done.stdout


def test_the_obstacle_to_a_target_names_the_cause_across_subsystems():
    pump = {"count": {"max": 4}, "price": 1}
    system = {
        "structure": {"blocks": {"parallel": ["a", "b"]}},
        "common_causes": {"bus": {"of": ["a", "b"], "beta": 0.2}},
        "subsystems": {"a": pump | {"reliability": 0.9}, "b": pump | {"reliability": 0.95}},
    }
    message = rrap.solve(problem_of(system)).picks(target=0.999).out_of_reach["target"].message
    assert "The obstacle is a cause across subsystems, most of all bus:" in message


def test_a_rule_a_cause_and_owned_units_can_each_be_set_to_nothing():
    rules = rrap.solve(load("rules", **{"rules.0": None})).picks(target=0.99).target.rules
    assert [each.rule for each in rules] == ["system.rules.1", "system.rules.2", "all rules"]
    dry = rrap.solve(load("shared_causes", **{"common_causes.flood": None})).picks().knee
    assert dry["unreliability"] == pytest.approx(1.085529e-3)
    with pytest.warns(UserWarning) as caught:
        problem = load("upgrade", **{"subsystems.pump.parts.old.owned": 0})
    assert any("'pump' is never used" in str(each.message) for each in caught)
    assert not rrap.solve(problem).to_dataframe()["n_pump.old"].any()


@pytest.mark.parametrize(
    ("one", "other", "is_same"),
    [(24, "24.0", True), ("Bolt", "\uff22olt.", True), ("1.5", "15", False), (10, 100, False), ("C", "C+", False)],
)
def test_how_a_tag_is_typed_makes_no_difference(one, other, is_same):
    parts = ({"parts": [{"name": "P", "reliability": 0.9, "price": 1, "tags": {"t": x}}]} for x in (one, other))
    problem = problem_of(
        {"subsystems": dict(zip("ab", parts, strict=True)), "rules": [{"same": "t", "of": ["a", "b"]}]}
    )
    assert rrap.evaluate(problem, {"n_a": 1, "n_b": 1})["feasible"][0] == is_same


@pytest.mark.parametrize(
    ("overrides", "words"),
    [
        ({"rules": [{"tolerates": 1, "name": "x"}] * 2}, "an earlier rule goes by 'x' too"),
        ({"subsystems.radio.arrangements": "N+1 or 2N"}, r"is written \[{count: 5}"),
    ],
)
def test_a_refusal_says_how_to_write_it(overrides, words):
    with pytest.raises(rrap.InputError, match=words):
        load("rules", **overrides)


def test_too_many_limits_for_a_proof_leave_the_front_and_say_so():
    """Each of the 1,035 pairs in this vote is a cut set, and a cut for each would take most of a gigabyte."""
    subsystems = {f"s{i}": {"count": {"max": 2}, "unreliability": 0.01, "price": 1 + i} for i in range(46)}
    vote = {"blocks": {"at_least": 45, "of": list(subsystems)}}
    problem = rrap.load({"subsystems": subsystems, "structure": vote, "rules": [{"tolerates": 2}], "common_cause": 0})
    front = rrap.solve(problem, evaluations=2000)
    assert front.proof.limit == "size"
    assert not front.proof.closed
    assert (front.to_dataframe().filter(regex="^n_s").to_numpy() == 1).sum(axis=1).max() <= 1
