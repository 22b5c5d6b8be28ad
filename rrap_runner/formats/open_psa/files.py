"""Opens the files of an Open-PSA model, and puts the files that they include in place."""

import os
import re
from collections.abc import Sequence
from pathlib import Path
from urllib.parse import unquote

from rrap_runner.errors import InputError
from rrap_runner.formats.xml_file import Totals, XmlElement, read_xml
from rrap_runner.text import shown
from rrap_runner.values.messages import refusal, too_many

_ROOTS = ("opsa-mef", "open-psa")
_NOT_RELATIVE = re.compile(r"/|[\w+.-]+:")


def read_models(paths: Sequence[Path], most_files: int) -> list[XmlElement]:
    """Return the root element of each file. Included files count towards `most_files` too."""
    opened, roots = list(paths), []

    def expand(parent: XmlElement, chain: list[Path], totals: Totals, depth: int) -> list[XmlElement]:
        """Return the parent's children, with all includes replaced. `chain` lists the files that led here."""
        nodes = []
        for node in parent.children:
            if node.tag == "include":
                opened.append(path := _included_path(node, chain))
                if len(opened) > most_files:
                    raise node.refusal(f"{too_many(len(opened), 'files', most_files)} Merge some.")
                nodes += expand(_included(node, path, totals, depth), [*chain, path], totals, depth)
            else:
                node[:] = expand(node, chain, totals, depth + 1)
                nodes.append(node)
        return nodes

    for path in paths:
        roots.append(root := read_xml(path, totals := Totals()))
        if root.tag not in _ROOTS:
            fix = "For a network, end its name in .graphml." if root.tag == "graphml" else "Export it as Open-PSA."
            raise refusal(str(path), "", f"it starts with {shown(root.tag)}, not with 'opsa-mef'. {fix}")
        if root.find(".//include") is not None:
            root[:] = expand(root, [path], totals, 1)
    return roots


def _included_path(include: XmlElement, chain: list[Path]) -> Path:
    """Return the file that an XInclude's `href`, or the `file` of the format's own include, names."""
    name = (unquote(include.get("href", "")) or include.get("file", "")).strip().replace("\\", "/")
    if not name or not name.isprintable() or _NOT_RELATIVE.match(name):
        fix = 'Put the file in this file\'s folder, and name it as in href="data.xml".'
        raise include.refusal(f"{shown(name)} is no relative path, and nothing is fetched. {fix}")
    folder = chain[-1].parent
    if not Path(real := os.path.realpath(folder / name)).is_relative_to(folder.resolve()):
        raise include.refusal(f"{shown(name)} lies outside this file's folder. Copy it there, and include the copy.")
    if real in map(os.path.realpath, chain):
        raise include.refusal(f"with {shown(name)}, files include each other in a circle. Remove this include.")
    return folder / name


def _included(include: XmlElement, path: Path, totals: Totals, depth: int) -> XmlElement:
    """Return an element whose children are what the include selects."""
    if (form := include.get("parse", "xml")) != "xml":
        raise include.refusal(f'parse={shown(form)} is not read. Include an XML file, with parse="xml".')
    try:
        root = read_xml(path, totals, depth)
    except InputError as error:
        raise include.refusal(f"included file {error}") from None
    pointer, everything = include.get("xpointer", "").replace(" ", ""), f"xpointer(/{root.tag}/*)"
    if pointer not in ("", everything):
        fix = f'Put just what is to be included in a file of its own, and write xpointer="{everything}".'
        raise include.refusal(f"the xpointer {shown(pointer)} is not read. {fix}")
    if pointer or root.tag in _ROOTS:
        return root
    holder = XmlElement("holder")
    holder.append(root)
    return holder
