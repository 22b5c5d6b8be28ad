"""The paper's rule: the mean over the four corners, which is (low + 2 * mode + high) / 4 for triangles."""

import numpy as np

from rrap_runner.model.compiled.menu import Terms
from rrap_runner.model.compiled.scenarios import Rule
from rrap_runner.model.fuzzy.figure import CORE, HIGH, LOW, MODE
from rrap_runner.model.structure.diagram import Diagram


def corners(terms: Terms, _: Diagram) -> tuple[Rule, Rule]:
    subsystems, shape = terms.system.subsystems, terms.shape
    trapezoids = [
        *(figure.corners for each in subsystems for part in each.parts for figure in part.fuzzy if figure),
        *(each.offsets(shape, np.array([each.stated_spread(shape)]))[0] for each in subsystems),
    ]
    core = {-CORE: 0.25, CORE: 0.25} if any(b != c for _, b, c, _ in trapezoids) else {MODE: 0.5}
    rule = {LOW: 0.25, **core, HIGH: 0.25}
    return rule, rule
