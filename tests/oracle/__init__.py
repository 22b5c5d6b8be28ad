"""A slow, obvious twin of the model, which shares no arithmetic with it.

`of(problem)` reads the fields of a problem that has neither repair, common cause nor lifetimes. `of_data` reads the
plain data of a system file, which may have them. Both give a `Model`, which has the figures of any design.
`judge.Judge` adds the fuzzy figures of that data, and says which of its limits and rules a design breaks.
`flow.FlowJudge` does the same where capacities add, and `maintenance.Twin` for stock, replacement, proof tests and
durability. `simulation` checks those by discrete events.

Chances are 60-digit decimals, and a failure is a sum of positive terms, so tiny ones keep their digits. Only the chain
of repairs and the lives that age are solved in floats.
"""

from tests.oracle.decimals import dec
from tests.oracle.groups import standby_failure
from tests.oracle.model import Model
from tests.oracle.reading import choices_of, of, of_data
from tests.oracle.structures import birnbaum, unreliability, works

__all__ = ["Model", "birnbaum", "choices_of", "dec", "of", "of_data", "standby_failure", "unreliability", "works"]
