"""Telling the user how far a compilation is."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import Any, TypeAlias

from numba.core import event
from numba.core.dispatcher import Dispatcher

Watcher: TypeAlias = Callable[[], AbstractContextManager[Callable[[int, int], object]]]

_watchers: list[Watcher] = []


@contextmanager
def on_compile(watcher: Watcher) -> Iterator[None]:
    """Enter `watcher()` for each kernel that is not on disk, and tell what it gives so many of so many functions."""
    _watchers.append(watcher)
    try:
        yield
    finally:
        _watchers.remove(watcher)


@contextmanager
def watched(kernel: Dispatcher) -> Iterator[None]:
    """Under Numba's lock. A kernel that is compiled for another counts as one of that one's functions."""
    if not _watchers or _Tally.is_on:
        yield
        return
    with _watchers[-1]() as tell, event.install_listener("numba:compile", _Tally(_uncompiled(kernel), tell)):
        _Tally.is_on = True
        try:
            yield
        finally:
            _Tally.is_on = False


class _Tally(event.Listener):  # type: ignore[misc]
    is_on = False

    def __init__(self, functions: set[Dispatcher], tell: Callable[[int, int], object]) -> None:
        self._left, self._total, self._tell = functions, len(functions), tell

    def on_start(self, _: Any) -> None:
        self._tell(self._total - len(self._left), self._total)

    def on_end(self, ended: Any) -> None:
        self._left.discard(ended.data["dispatcher"])
        self.on_start(ended)


def _uncompiled(kernel: Dispatcher) -> set[Dispatcher]:
    found, pending = {kernel}, [kernel]
    while pending:
        function = pending.pop().py_func
        named = [function.__globals__.get(name) for name in function.__code__.co_names]
        named += [cell.cell_contents for cell in function.__closure__ or ()]
        callees = {each for each in named if isinstance(each, Dispatcher) and not each.overloads} - found
        found |= callees
        pending += callees
    return found
