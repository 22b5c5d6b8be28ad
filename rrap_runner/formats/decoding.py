"""Opens and decodes users' files. No other module does.

The encoding is guessed here because charset-normalizer garbled a short table in cp1252.
"""

import codecs
import re
from pathlib import Path

from rrap_runner.errors import InputError
from rrap_runner.text import shown
from rrap_runner.values.limits import MAX_FILE_BYTES
from rrap_runner.values.messages import nearest

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)

# What other code pages turn into when read as cp1252, and Western text does not hold.
_GARBLED = re.compile(
    r"\ufffd"
    r"|(?![\xc4\xd6\xdc\xdf\xe4\xf6\xfc]{3})(?:[\xc0-\xff]{4}|[\xa1-\xff]{6})"  # a word without ASCII, umlauts aside
    r"|[\xc2\xc3][\xa1-\xbf]"  # UTF-8 in the same file
    r"|[\u0192\u201a\u02c6\u2021\xa4\xa6\xa8\xaf\xb8]"
    r"|[a-z][\u0160\u017d\u0152]|[A-Za-z][\u0160\u017d\u0178][a-z]"
    r"|[A-Za-z][\u201e\u201d\u2020\u2030\u2039\u203a\xa1-\xa3\xa5\xa7\xb3\xb6\xb9\xbc-\xbf][a-z]"
)


def read_bytes(path: Path, limit: int = MAX_FILE_BYTES) -> bytes:
    """Return the file's content. Raise InputError if it is missing, unreadable or longer than `limit` bytes."""
    try:
        if not path.exists():
            siblings = (entry.name for entry in path.parent.iterdir()) if path.parent.is_dir() else ()
            match = nearest(path.name, siblings)
            fix = f"Did you mean {path.with_name(match)}?" if match else "Check the path."
            raise InputError(f"{path}: there is no such file. {fix}")
        if not path.is_file():
            raise InputError(f"{path}: this is a folder or a device. Give the path of a file.")
        if path.stat().st_size <= limit:
            return path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}.") from None
    raise InputError(
        f"{path}: the file is larger than the limit of {limit // 10**6:,} MB. Remove what the system does not need."
    )


def decode(content: bytes, source: str) -> str:
    """Decode UTF-8, UTF-16, UTF-32 or cp1252 to text with Unix line ends. Raise InputError for anything else."""
    marked = (name for mark, name in _BYTE_ORDER_MARKS if content.startswith(mark))
    encoding = next(marked, None) or _unmarked_utf16(content)
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding:
            raise InputError(f"{source}: the file is not valid {encoding}. Save it again as UTF-8.") from None
        text = _decode_cp1252(content, source)
    text = text.replace("\ufeff", "").rstrip("\x1a\0")
    if "\0" in text:
        raise InputError(f"{source}: this is not a text file. Save it as plain text in UTF-8.")
    text = re.sub(r"\r\r?\n|\r", "\n", text)
    return re.sub(r"(?m)^```\w*$", "", text)  # a Markdown fence, copied along with an example


def _unmarked_utf16(content: bytes) -> str | None:
    """Detect UTF-16 without a byte-order mark, by the zero in every other byte."""
    even, odd = content[:400:2].count(0), content[1:400:2].count(0)
    if abs(even - odd) <= len(content[:400]) // 4:
        return None
    return "utf-16-le" if odd > even else "utf-16-be"


def _decode_cp1252(content: bytes, source: str) -> str:
    text = content.decode("cp1252", errors="replace")
    if "\0" not in text and (garbled := _GARBLED.search(text)):
        line = text.count("\n", 0, garbled.start()) + 1
        sample = text[max(0, garbled.start() - 8) : garbled.end() + 8]
        raise InputError(
            f"{source}: line {line}: {shown(sample)} is in an encoding other than UTF-8, UTF-16 or cp1252. "
            "Save the file as UTF-8 (in a spreadsheet: CSV UTF-8, or xlsx)."
        )
    return text
