"""Rules for the expected value of a fuzzy objective. Each gives the weights of cost's corners, and of failure's."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from rrap_runner.model.compiled.menu import Terms
from rrap_runner.model.compiled.scenarios import AT_MODE, Rule
from rrap_runner.model.expectation.corners import corners
from rrap_runner.model.expectation.integral import integral
from rrap_runner.model.structure.diagram import Diagram

EXPECTATIONS: dict[str, Callable[[Terms, Diagram], tuple[Rule, Rule]]] = {"corners": corners, "integral": integral}


def with_expectation(terms: Terms, diagram: Diagram, name: str) -> Terms:
    """From crisp terms. They stay so where nothing is fuzzy, which saves the other corners' work."""
    subsystems, shape = terms.system.subsystems, terms.shape
    figures = [part.fuzzy for each in subsystems for part in each.parts]
    fails = any(each.failure or each.mttr for each in figures) or any(
        each.offsets(shape, np.array([each.stated_spread(shape)])).any() for each in subsystems
    )
    if not (fails or any(each.price for each in figures)):
        return terms
    cost_rule, failure_rule = EXPECTATIONS[name](replace(terms, scenarios=terms.scenarios.for_reading()), diagram)
    return replace(terms, scenarios=terms.scenarios.under(cost_rule, failure_rule if fails else AT_MODE))
