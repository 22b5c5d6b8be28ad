"""Having the kernels that jobs need ready before they start."""

from collections.abc import Sequence

from rrap_runner.config.settings.job import JobSpec
from rrap_runner.proof import inquiry
from rrap_runner.solvers import SOLVERS, driver


def load_kernels(job: JobSpec) -> None:
    kind = SOLVERS[job.config["solver"]["name"]]
    driver.warm_up(kind)
    if job.config["proof"]["kind"] != "none" and not kind.proves:
        inquiry.warm_up()


def load_all_kernels(jobs: Sequence[JobSpec]) -> None:
    for job in {(job.config["solver"]["name"], job.config["proof"]["kind"]): job for job in jobs}.values():
        load_kernels(job)
