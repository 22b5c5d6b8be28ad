"""Turns Ctrl-C and SIGTERM into a request to stop, with a deadline.

A signal only sets a flag, so no file is cut short by it. Slow work runs in a thread that the main one can
leave behind when the deadline has passed.
"""

import math
import signal
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from contextlib import contextmanager
from typing import Any, TypeVar

Value = TypeVar("Value")

# Deadlines in seconds after the signal. Users are promised an exit within two.
SAVE_BY = 1.0
EXIT_BY = 1.6
_ECHO_SECONDS = 0.5  # a repeat this soon is no second Ctrl-C: make and timeout pass on their group's signal


def signals_named(*names: str) -> tuple[signal.Signals, ...]:
    """Return those of the named signals that this system has."""
    return tuple(getattr(signal, name) for name in names if hasattr(signal, name))


STOP_SIGNALS = signals_named("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")


class Interrupt:
    """Holds a request to stop, with the time since it came. Calling it returns whether there has been one."""

    def __init__(self) -> None:
        self._since = math.inf
        self._first, self._repeated = math.inf, False

    def __call__(self) -> bool:
        return self._since < math.inf

    def request(self, *_: object) -> None:
        now = time.monotonic()
        self._repeated = now > self._first + _ECHO_SECONDS
        self._since, self._first = min(self._since, now), min(self._first, now)

    def extend_while(self, is_worth_it: Callable[[], bool]) -> None:
        """Put off the deadlines while `is_worth_it()` is true, unless a second signal comes."""
        while is_worth_it() and not self._repeated:
            time.sleep(0.02)
            self._since = time.monotonic()
        if self._repeated:
            self._since = min(self._since, time.monotonic() - SAVE_BY)

    def is_past(self, seconds: float) -> bool:
        return time.monotonic() > self._since + seconds

    def wait(self, work: Future[Any], seconds: float = SAVE_BY) -> bool:
        """Wait for `work`, but no longer than `seconds` after a signal. Return whether it is done."""
        while not (work.done() or self.is_past(seconds)):
            wait([work], timeout=0.05)
        return work.done()


def on_stop_signals(handler: Callable[..., object]) -> None:
    for number in STOP_SIGNALS:
        if number.name != "SIGHUP" or signal.getsignal(number) != signal.SIG_IGN:  # as nohup leaves it
            signal.signal(number, handler)


@contextmanager
def shielded(*numbers: signal.Signals) -> Iterator[None]:
    """Block these signals for the processes started in this context, as a terminal sends them to the whole group.

    Windows cannot block signals, so there a process has to look after itself.
    """
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, numbers)
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def in_background(work: Callable[[], Value]) -> Future[Value]:
    """Run `work` in a daemon thread, which unlike an executor's does not hold up the exit."""
    future: Future[Value] = Future()

    def run() -> None:
        try:
            future.set_result(work())
        except BaseException as error:
            future.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    return future
