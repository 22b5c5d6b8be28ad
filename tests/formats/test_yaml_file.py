import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st

from rrap_runner.formats.yaml_file import read_written, read_yaml, to_yaml
from rrap_runner.settings.saved import config_bytes, read_saved
from tests.user_files import assert_refused, save


@pytest.fixture
def read(tmp_path):
    return lambda text, **options: read_yaml(save(tmp_path / "f.yaml", text), **options)


def test_values_are_typed_without_the_traps_of_yaml_1_1(read):
    assert read("[010, no, 1e-5, -.5, '1', true, ~, 1:30, 2024-01-02, !!str 5]") == (
        [10, "no", 1e-5, -0.5, "1", True, None, "1:30", "2024-01-02", "5"]
    )


def test_keys_are_text_and_values_can_be(read):
    assert read("{1: 1.10, no: null, 010: }", as_text=True) == {"1": "1.10", "no": "null", "010": None}


def test_a_decimal_comma_survives_in_braces(read):
    assert read("{r: 0,93, p: 1,200.50, n: 2}") == {"r": "0,93", "p": "1,200.50", "n": 2}
    assert read("{a: 1,2: b}") == {"a": 1, "2": "b"}


def test_aliases_and_merges_agree_with_pyyaml(read):
    text = "a: &a {x: 1, y: [2]}\nb: &b {x: 3, z: 4}\nc: {z: 5, <<: [*a, *b]}\nd: *a\n"
    assert read(text) == yaml.safe_load(text)


def test_nothing_is_resolved_or_run(read, tmp_path):
    assert read("name: ${oc.env:HOME}") == {"name": "${oc.env:HOME}"}
    made = tmp_path / "made"
    assert_refused(["line 1", "!!python/object/apply"], read, f"a: !!python/object/apply:os.mkdir [{made}]")
    assert not made.exists()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(read, encoding, line_end):
    text = f"# “Größe” in m³{line_end}Kühler:{line_end}\xa0\xa0price: 5 €{line_end}"
    assert read(text.encode(encoding)) == {"Kühler": {"price": "5 €"}}


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("Фильтр", "cp1251"), ("ポンプ", "cp932"), ("冷却水泵", "gbk"), ("Kühler", "mac_roman"), ("Kühler", "cp850")],
)
def test_other_code_pages_are_not_guessed(read, name, encoding):
    assert_refused(["f.yaml", "line 2", "UTF-8"], read, f"a: 1\nname: {name}".encode(encoding))


def test_markers_around_the_document_do_no_harm(read):
    assert read("```yaml\n---\na: 1\n---\n```\n") == {"a": 1}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("a: 1\nb: 2\na: 3", ["line 3", "'a'", "line 1"]),
        ("a:\n\tb: 1", ["line 2", "tabs"]),
        ("a: [1, 2\nb: 3", ["line 2", "from line 1"]),
        ("a: 1\n---\nb: 2", ["second document"]),
        ("a: &loop [*loop]", ["alias", "'loop'"]),
        ("a: &pump 1\nb: *pmup", ["line 2", "Did you mean 'pump'"]),
        ("[red]: 1", ["quotes"]),
        ("a: {<<: 5}", ["cannot merge"]),
        ("a: \x1b[31m", ["control character"]),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", ["not a text file"]),
        (b"\xff\xfea\0b", ["not valid utf-16"]),
    ],
)
def test_refusals(read, text, words):
    assert_refused(["f.yaml", *words], read, text)


LOOKALIKES = ["no", "010", "1e5", "0,93", "1:30", "2024-01-02", "~", "", " a", "a: b", "#", "<<", "\xa0", "x" * 300]
TEXTS = st.sampled_from(LOOKALIKES) | st.text(max_size=8)
SCALARS = st.none() | st.booleans() | st.integers(-(10**18), 10**18) | st.floats(allow_nan=False) | TEXTS
TREES = st.recursive(SCALARS, lambda each: st.lists(each, max_size=4) | st.dictionaries(TEXTS, each, max_size=4))


@settings(derandomize=True, max_examples=300, deadline=None)
@given(TREES)
def test_what_we_write_is_read_back_by_us_and_by_pyyaml(tmp_path_factory, tree):
    path = tmp_path_factory.getbasetemp() / "written.yaml"
    path.write_bytes(to_yaml({"tree": tree}).encode())
    assert read_written(path) == yaml.safe_load(path.read_bytes()) == {"tree": tree}


def test_a_long_name_in_every_row_is_written_once(tmp_path):
    rows = [{f"n_{'泵' * 200}": count, "part": "p" * 200} for count in range(1000)]
    path = tmp_path / "rows.yaml"
    path.write_bytes(to_yaml(rows).encode())
    assert path.stat().st_size < 40 * len(rows)
    assert read_written(path) == yaml.safe_load(path.read_bytes()) == rows


def test_the_system_is_written_alike_whatever_the_designs(tmp_path):
    """Its text gives the digest of the dataset in MLflow."""
    system = {"subsystems": {"x" * 200: {}}, "structure": ["x" * 200]}
    configs = [{"designs": designs, "system": system} for designs in (None, [{"part": "x" * 200}] * 2)]
    assert len({config_bytes(each).partition(b"\nsystem:")[2] for each in configs}) == 1
    (tmp_path / "config.yaml").write_bytes(written := config_bytes(configs[1]))
    assert read_saved(tmp_path) == configs[1] and yaml.safe_load(written)["system"] == system
