import pytest

from rrap_runner.formats.xml_file import read_xml
from tests.user_files import assert_refused, save

DECLARED = '<?xml version="1.0" encoding="{}"?>\n<a name="K\xfchler"/>'


@pytest.mark.parametrize(
    ("declared", "encoding"),
    [("UTF-8", "utf-8-sig"), ("UTF-8", "utf-16"), ("UTF-8", "cp1252"), ("ISO-8859-1", "utf-8"), ("cp850", "cp850")],
)
def test_the_bytes_win_over_the_declaration(tmp_path, declared, encoding):
    assert read_xml(save(tmp_path / "f.xml", DECLARED.format(declared), encoding)).get("name") == "K\xfchler"


def test_small_entities_are_expanded(tmp_path):
    text = '<!DOCTYPE a [<!ENTITY p "0.1"><!ENTITY q "&p;5">]><a value="&q;"/>'
    assert read_xml(save(tmp_path / "f.xml", text)).get("value") == "0.15"


def test_no_other_file_is_opened(tmp_path):
    other = save(tmp_path / "other.dtd", '<!ENTITY x "from the other file">').as_uri()
    for doctype, word in (
        (f'[<!ENTITY x SYSTEM "{other}">]', "external entity"),
        (f'[<!ENTITY % p SYSTEM "{other}"> %p;]', "parameter entity"),
        (f'SYSTEM "{other}"', "'x' is not defined"),
    ):
        for content in "<a>&x;</a>", '<a value="1&x;"/>':
            assert_refused(["f.xml", word], read_xml, save(tmp_path / "f.xml", f"<!DOCTYPE a {doctype}>{content}"))
    assert read_xml(save(tmp_path / "f.xml", f'<!DOCTYPE a SYSTEM "{other}"><a/>')).tag == "a"


@pytest.mark.parametrize(
    ("doctype", "content"),
    [
        ('<!ENTITY e0 "x">' + "".join(f'<!ENTITY e{n + 1} "' + f"&e{n};" * 10 + '">' for n in range(12)), "&e12;"),
        (f'<!ENTITY e "{"x" * 50_000}">', "&e;" * 50_000),
        (f'<!ATTLIST b c CDATA "{"x" * 50_000}">', "<b/>" * 50_000),
    ],
    ids=["nested", "repeated", "defaults"],
)
def test_small_files_that_would_grow(tmp_path, doctype, content):
    assert_refused(["limit of 10 MB"], read_xml, save(tmp_path / "f.xml", f"<!DOCTYPE a [{doctype}]><a>{content}</a>"))


def test_a_slip_is_shown_with_its_line(tmp_path):
    assert_refused(["f.xml: line 4", "R&D"], read_xml, save(tmp_path / "f.xml", '\n\n<a>\n<b name="R&D"/></a>'))
