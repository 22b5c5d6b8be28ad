"""Makes one fuzzy figure of the columns that give its numbers."""

from rrap_runner.config.parts.columns.ends import CORE, HIGH, LIKELY, LOW
from rrap_runner.config.parts.columns.layout import Layout


def join_ends(layout: Layout) -> None:
    """A column with the figure's plain name has the likely number."""
    for key, ends in layout.ends.items():
        if plain := layout.known.get(key):
            if LIKELY in ends:
                raise layout.given_twice(f"the likely {key}", plain.position, ends[LIKELY].position)
            ends[LIKELY] = plain._replace(end=LIKELY)
        core = [ends[end] for end in CORE if end in ends]
        if core and LIKELY in ends:
            raise layout.given_twice(f"the likely {key}", ends[LIKELY].position, core[0].position)
        if missing := [end for end in (LOW, HIGH, *CORE * bool(core)) if end not in ends]:
            fix = f"Add the column {key}_{missing[0]}, or name it with system.columns.<header>={key}_{missing[0]}."
            raise layout.refusal_of(next(iter(ends.values())).position, f"a fuzzy {key} needs both its ends. {fix}")
        if len(units := {each.unit for each in ends.values()} - {""}) == 1:
            ends |= {end: each._replace(unit=min(units)) for end, each in ends.items()}
        layout.known[key] = ends.get(LIKELY, ends[LOW])
