from dataclasses import replace

from rrap_runner.report import cut_sets


def test_counts_past_any_float_and_many_orders_stay_short(case):
    summary = replace(case("one_point").summary, cut_sets_by_order=(0, *range(1, 14), 0, 3**700))
    assert cut_sets.on_counts(summary) == "The structure has 9.658e333 minimal cut sets."
    assert cut_sets.orders_table(summary).rows[-2:] == [["13", "12"], ["14 to 16", "9.658e333"]]


def test_a_line_names_only_the_first_of_many_single_points(case):
    reasons = replace(case("one_point").summary.reasons["knee"], single_points_of_failure=tuple("abcd\nfg"))
    lines = cut_sets.on_single_points(case("one_point").summary.system, reasons)
    assert lines == [r"Single points of failure: a, b, c, d, \n and 2 more."]
