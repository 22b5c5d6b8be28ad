"""Having the kernels that jobs need ready before they start."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

from rrap_runner.config.settings.job import JobSpec
from rrap_runner.jit.watch import on_compile
from rrap_runner.proof import inquiry
from rrap_runner.runner import display
from rrap_runner.solvers import SOLVERS, driver
from rrap_runner.solvers.protocol import Solver

_NOTICE = "Compiling the solver for this machine. Later runs skip this."


@contextmanager
def shown_compiling() -> Iterator[None]:
    notices = [_NOTICE]

    @contextmanager
    def show() -> Iterator[Callable[[int, int], object]]:
        if notices:
            display.remark(notices.pop())
        with display.progress("Compiling") as progress:
            yield lambda done, total: progress(done, total, "functions compiled")

    with on_compile(show):
        yield


def start_compiling(jobs: Sequence[JobSpec]) -> None:
    for kind, proved in dict.fromkeys(map(_needs, jobs)):
        driver.compile_ahead(kind, proved=proved)


def load_all_kernels(jobs: Sequence[JobSpec]) -> None:
    for job in {_needs(job): job for job in jobs}.values():
        load_kernels(job)


def load_kernels(job: JobSpec) -> None:
    kind, proved = _needs(job)
    driver.warm_up(kind)
    if proved:
        inquiry.warm_up()


def _needs(job: JobSpec) -> tuple[type[Solver], bool]:
    """The search, and whether a proof follows it."""
    kind = SOLVERS[job.config["solver"]["name"]]
    return kind, job.config["proof"]["kind"] != "none" and not kind.proves
