"""What a user can set on a solver."""

from dataclasses import dataclass

MAX_ARCHIVE = 10_000
MAX_PARTICLES = 1_000
MAX_EVALUATIONS = 10**10


@dataclass(frozen=True)
class SolverOptions:
    """A value left as None takes the solver's own default, which may depend on the problem."""

    name: str = "mopso"
    evaluations: int | None = None  # at least 1
    archive: int | None = None  # at least 1
    particles: int | None = None  # at least 1
    inertia: float | None = None
    c1: float | None = None
    c2: float | None = None

    def settled(self) -> "Settled":
        counts = self.evaluations or 0, self.archive or 0, self.particles or 0
        return Settled(*counts, float(self.inertia or 0), float(self.c1 or 0), float(self.c2 or 0))


@dataclass(frozen=True)
class Settled:
    """The options as a solver gets them. One that it has no use for is 0."""

    evaluations: int
    archive: int
    particles: int
    inertia: float
    c1: float
    c2: float
