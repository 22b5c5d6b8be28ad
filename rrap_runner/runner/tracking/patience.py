"""Tell a server that is slow or busy from one that is down."""

import os
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

from urllib3.util.retry import RequestHistory, Retry

TIMEOUT = "MLFLOW_HTTP_REQUEST_TIMEOUT"

_SLOWEST = 4000  # bytes a second
_PING_SECONDS = 2.0
_MOST_WAITED = 60  # seconds, for one request


class BusyError(Exception):
    """The server asks for a longer wait than we allow, so trying again is no use."""


@contextmanager
def transfer(size: int, ping: Callable[[], object], on_answer: Callable[[], None]) -> Iterator[None]:
    """Allow time for `size` bytes, for as long as the server answers other requests.

    What has been sent tells nothing, as the buffers on the way take megabytes at once.
    """
    done = threading.Event()

    def keep_asking() -> None:
        while not done.wait(_PING_SECONDS):
            with suppress(Exception):
                ping()
                on_answer()

    usual = os.environ[TIMEOUT]
    os.environ[TIMEOUT] = str(int(usual) + size // _SLOWEST)  # MLflow reads it for each request
    threading.Thread(target=keep_asking, daemon=True).start()
    try:
        yield
    finally:
        done.set()
        os.environ[TIMEOUT] = usual


def wait_when_asked(on_wait: Callable[[float], None]) -> None:
    """Have this process repeat a request that was turned away as one too many, after the time that the server names.

    MLflow has one count of retries for all faults. Ours is 0, as it would also repeat what may have arrived.
    """
    give_up = Retry.increment

    def increment(retry: Retry, method: str | None = None, url: str | None = None, **rest: Any) -> Retry:
        response = rest.get("response")
        asks_to_wait = response and response.status == 503 and "Retry-After" in response.headers
        if not (response and (response.status == 429 or asks_to_wait)):
            return give_up(retry, method, url, **rest)
        waits = len(retry.history)
        seconds = max(round(retry.get_retry_after(response) or 2**waits), 1)
        if seconds * (waits + 1) > _MOST_WAITED:
            raise BusyError(f"the server is busy ({response.status}), and asks to wait {seconds:,} seconds more")
        response.headers["Retry-After"] = str(seconds)  # urllib3 does the waiting
        on_wait(seconds)
        return retry.new(history=(*retry.history, RequestHistory(method, url, None, response.status, None)))

    Retry.increment = increment  # type: ignore[assignment, method-assign]
