"""Open-PSA files that include others."""

import pytest

from rrap_runner.readers.fault_tree import MAX_FILES
from rrap_runner.values.limits import MAX_ELEMENTS, MAX_FILE_BYTES
from tests.readers.open_psa_text import event, gate, of, save_tree
from tests.user_files import assert_refused, load, save, top_event


def include(href, more=' xpointer="xpointer(/opsa-mef/*)"'):
    return f'<xi:include xmlns:xi="http://www.w3.org/2001/XInclude" href="{href}"{more}/>'


def model(path, *content):
    path.parent.mkdir(exist_ok=True)
    return save(path, "\n".join(("<opsa-mef>", *content, "</opsa-mef>")))


@pytest.fixture
def folder(tmp_path):
    """A folder with data.xml, which also lies outside it."""
    model(tmp_path / "data.xml", event("a", 0.9))
    return model(tmp_path / "own" / "data.xml", event("a", 0.1)).parent


def including(folder, *includes):
    return save_tree(folder / "tree.xml", gate("top", of("or", "a")), *includes)


@pytest.mark.parametrize(
    "element", [include("data.xml"), include("data.xml", ""), include("sub\\more.xml"), '<include file="data.xml"/>']
)
def test_a_path_starts_at_the_including_file(folder, element):
    model(folder / "sub" / "more.xml", include("last.xml"))
    model(folder / "sub" / "last.xml", event("a", 0.1))
    assert top_event(including(folder, element)) == pytest.approx(0.1)


@pytest.mark.parametrize(
    ("element", "words"),
    [
        (include("../data.xml"), ["'../data.xml'", "outside"]),
        (include("%2E%2E/data.xml"), ["outside"]),
        (include("file:data.xml"), ["'file:data.xml'", "nothing is fetched"]),
        (include(""), ["no relative path"]),
        (include("a%00.xml"), ["no relative path"]),
        (include("date.xml"), ["date.xml", "no such file", "data.xml?"]),
        (include("tree.xml"), ["circle"]),
        (include("data.xml", ' parse="text"'), ["'text'"]),
        (include("data.xml", ' xpointer="element(/1/1)"'), ["'element(/1/1)'", "xpointer(/opsa-mef/*)"]),
    ],
)
def test_refusals(folder, element, words):
    assert_refused(["tree.xml: line 3", *words], load, including(folder, element))


def test_an_absolute_path_is_refused(folder):
    assert_refused(["no relative path"], load, including(folder, include(folder / "data.xml")))


def test_a_link_may_not_lead_out_of_the_folder(folder):
    try:
        (folder / "link.xml").symlink_to(folder.parent / "data.xml")
    except OSError:
        pytest.skip("This account cannot make links.")
    assert_refused(["'link.xml'", "outside"], load, including(folder, include("link.xml")))


@pytest.mark.parametrize(
    ("content", "words"),
    [(event("a", 7), "7 is no probability"), ("<a b>", "not valid XML"), (include("tree.xml"), "circle")],
)
def test_a_message_names_the_included_file_and_its_line(folder, content, words):
    model(folder / "data.xml", content)
    assert_refused(["data.xml: line 2", words], load, including(folder, include("data.xml")))


@pytest.mark.parametrize(
    ("content", "times", "words"),
    [
        ("", MAX_FILES, "11 files"),
        (" " * (MAX_FILE_BYTES // 2), 2, "10 MB"),
        ("<label/>" * (MAX_ELEMENTS // 2), 2, "500,000 elements"),
        ("<label>" * 62 + "</label>" * 62, 1, "64 levels"),
    ],
    ids=["files", "size", "elements", "nesting"],
)
def test_files_share_the_limits(folder, content, times, words):
    model(folder / "more.xml", content)
    assert_refused(["limit", words], load, including(folder, *[include("more.xml")] * times))
