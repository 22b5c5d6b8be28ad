"""Each parser gets seeded damage, and gives a result or one clear message."""

import io
import random
import re
import zipfile
from collections import Counter
from pathlib import Path

import networkx as nx
import pytest

import rrap_runner
from rrap_runner.errors import InputError
from rrap_runner.formats.workbook import shown_with
from rrap_runner.readers.parts.votes import read_votes
from rrap_runner.schema.headers import read_title
from rrap_runner.values import quantities, units
from tests.user_files import load, save

EXAMPLES, CASES = Path(__file__).parents[2] / "examples", Path(__file__).parent / "cases"
NUMBERS = "0 -1 1 1e999 1e-999 nan inf 99999999999999999999999 0,5 50% \u20ac5 kg FIT /0 /year 10^99 2oo3 N+1 0oo0"
WORDS = "&x; TBD Total top not <gate/> null true"
ODD = [*NUMBERS.split(), *WORDS.split(), *"\"'<>[]{}(),;:#&$\\/*=? \n\t\0\u0661\xb2\xdf", "", "x" * 500]
TREE = """mission_time: 2 years
resources: {mass: 40 kg}
structure: {fault_tree: {top: t, gates: {t: {or: [g, {at_least: 2, of: [a, b, c]}]}, g: {and: [a, c]}}}}
subsystems:
  a: {failure_rate: 300 FIT, price: 2 kEUR, uses: {mass: 900 g}}
  b: {weibull: {shape: 2, scale: 9 years}, count: 2}
  c: {reliability: 0.9}
"""
ENDS = {"structure__network__source": 0, "structure__network__sink": 2}
NETWORK = ENDS | {"structure__network__each_link__reliability": 0.9}


def damaged(text, rng):
    """Words and signs are replaced, added, swapped, repeated or cut off."""
    pieces = re.findall(r"[\w.]+|\W", text)
    for _ in range(rng.choice((1, 1, 2, 4))):
        words = [at for at, piece in enumerate(pieces) if piece[:1].isalnum()] or [0]
        at = rng.choice(words) if rng.random() < 0.7 else rng.randrange(len(pieces))
        match rng.randrange(10):
            case 0:
                pieces.insert(at, rng.choice(ODD))
            case 1:
                pieces[at:at] = pieces[at : at + rng.randrange(30)]
            case 2:
                pieces[at : at + rng.choice((3, 30, len(pieces)))] = [""]
            case 3 | 4 | 5:
                pieces[at] = pieces[rng.choice(words)]
            case _:
                pieces[at] = rng.choice(ODD)
    return "".join(pieces)


def damaged_workbook(content, rng):
    result = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as whole, zipfile.ZipFile(result, "w") as copy:
        hit = rng.choice([name for name in whole.namelist() if re.search("sheet1|Strings|styles", name)])
        for name in whole.namelist():
            copy.writestr(name, damaged(whole.read(name).decode(), rng) if name == hit else whole.read(name))
    return result.getvalue()


def graphml():
    graph = nx.MultiGraph([(0, 1), (0, 1), (1, 2), (2, 3)])
    graph.add_edge(0, 2, reliability=0.8, label="direct")
    return "\n".join(nx.generate_graphml(graph))


SAMPLES = {
    "equipment.csv": ((EXAMPLES / "equipment.csv").read_text(), {"mission_time": "1 year"}),
    "data_hall.csv": ((EXAMPLES / "data_hall.csv").read_text(), {}),
    "two_rows.csv": (
        "Tag;MTBF;Unit;Qty;Mass\n;;;;kg\na;1,5;years;2;3\nb;9000;h;1;-",
        {"mission_time": 9, "quantity": "needed"},
    ),
    "upgrade.csv": (
        "subsystem,part,vendor,owned,max_per_part,mtbf,mttr,price,needed,voting,trains,duty_cycle\n"
        "a,old,X,2,,2000,72,,2,N+1 or 2N,,10%\na,new,Y,,4,9000,48,180,,,,\nb,new,X,,,7000,8,50,2,2N,2,\n",
        {},
    ),
    "cooling.xml": ((EXAMPLES / "cooling.xml").read_text(), {}),
    "tree.yaml": (TREE, {}),
    "ring.gml": ((EXAMPLES / "ring.gml").read_text(), NETWORK),
    "net.graphml": (graphml(), NETWORK),
    **{name: ((CASES / name).read_bytes(), {}) for name in ("merged_price.xlsx", "unit_formats.xlsx")},
}


def outcome(path, settings):
    try:
        system = load(path, **settings)
    except InputError as error:
        message = str(error)
    else:
        assert all(0 <= part.unreliability <= 1 for each in system.subsystems for part in each.parts)
        return "read"
    assert message.isprintable() and len(message) < 900, message
    assert path.name in message or "system." in message, message
    return "refused"


@pytest.mark.parametrize("name", SAMPLES)
def test_files(tmp_path, name):
    (content, settings), rng = SAMPLES[name], random.Random(name)
    assert outcome(save(tmp_path / name, content), settings) == "read"
    damage, times = (damaged, 400) if isinstance(content, str) else (damaged_workbook, 100)
    outcomes = Counter(outcome(save(tmp_path / name, damage(content, rng)), settings) for _ in range(times))
    assert min(outcomes["read"], outcomes["refused"]) >= 3


def test_a_damaged_tree_that_is_read_can_be_solved(tmp_path):
    rng, solved = random.Random(0), 0
    for _ in range(150):
        try:
            front = rrap_runner.solve(rrap_runner.load(save(tmp_path / "s.yaml", damaged(TREE, rng))), "exact")
        except (InputError, rrap_runner.InfeasibleError):
            continue
        assert front.to_dataframe().iloc[:, 1].between(0, 1).all()
        solved += 1
    assert solved >= 3


PHRASES = {
    "time": (lambda text: quantities.read_time(text, quantities.Units()), "2.5 x10^6 operating hours"),
    "rate": (lambda text: quantities.read_rate(text, quantities.Units()), "12 failures per 10^6 h"),
    "money": (lambda text: quantities.read_money(text, quantities.Units(), by="years"), "1.25 k EUR per month"),
    "amount": (lambda text: units.per(text, "m2"), "ft*m"),
    "vote": (read_votes, "2 out of 3 (cold standby)"),
    "choice": (read_votes, "N+1, 2N or 3 trains of 2oo3"),
    "header": (read_title, "Predicted failure rate, lambda (per 10^6 h)"),
    "format": (shown_with, '[$EUR-407] #,##0.00" /h";[Red]-0'),
}


@pytest.mark.parametrize("kind", PHRASES)
def test_phrases(kind):
    (read, sound), rng, results = PHRASES[kind], random.Random(kind), set()
    read(sound)
    for _ in range(2000):
        try:
            results.add(read(damaged(sound, rng)))
        except ValueError as error:
            results.add(None)
            assert re.search(r"\. [A-Z].*\.$", str(error)) and str(error).isprintable()
    assert len(results) > 3
