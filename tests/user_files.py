"""Helpers for the tests of users' files."""

import openpyxl
import pytest

import rrap_runner
from rrap_runner.errors import InputError
from rrap_runner.readers.system_file import read_system
from rrap_runner.schema.build import parse_system


def save(path, content, encoding="utf-8"):
    path.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
    return path


def save_workbook(path, rows, adjust=lambda sheet: None):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    adjust(book.active)
    book.save(path)
    return path


def load(path, **overrides):
    """Two underscores in a key stand for a dot."""
    file = read_system(path, [(key.replace("__", "."), value, False) for key, value in overrides.items()])
    return parse_system(file.data, file.source, file.logs)


def assert_refused(words, function, *arguments):
    """The call is refused in one line that holds all the words."""
    with pytest.raises(InputError) as refusal:
        function(*arguments)
    message = str(refusal.value)
    assert [word for word in words if word not in message] == [], message
    assert message.isprintable()
    assert len(message) < 900  # a subsystem has some 60 keys to list


def part(name="A", **more):
    return {"name": name, "reliability": 0.9, "price": 1} | more


def catalogue(**more):
    return {"parts": [part()]} | more


def system(pump=None, **more):
    return {"subsystems": {"pump": pump or catalogue()}} | more


def top_event(path, **overrides):
    """The unreliability, or unavailability, of a system that has one design."""
    problem = rrap_runner.load(path, overrides={key.replace("__", "."): each for key, each in overrides.items()})
    (unreliability,) = rrap_runner.solve(problem).to_dataframe()[problem.system.measure.keys.unreliability]
    return unreliability


def notes_of(path, **overrides):
    return rrap_runner.load(path, overrides={k.replace("__", "."): each for k, each in overrides.items()}).system.notes


def assert_noted(words, notes):
    """One warning holds all the words."""
    assert [note for note in notes if all(word in note for word in words)], notes
