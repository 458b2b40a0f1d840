"""From a file's bytes to clean text. Every reader starts here."""

import codecs
import logging
import re
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from problems.errors import InputError

LARGEST_FILE = 256 * 2**20

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NOT_TEXT = {
    b"PK\x03\x04": "a zip archive, or a workbook other than .xlsx; unpack it, or save the sheet as CSV",
    b"\xd0\xcf\x11\xe0": "an old or encrypted Office document; save the sheet as .xlsx or CSV",
    b"\x1f\x8b": "compressed with gzip; unpack it first",
    b"\xfd7zXZ": "compressed with xz; unpack it first",
    b"%PDF-": "a PDF document, not a text file",
    b"{\\rtf": "rich text; save it as plain text",
    b"version https://git-lfs": "a Git LFS pointer; fetch the file that it stands for",
}
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1f]")
_COLOUR = re.compile(r"\x1b\[[0-9;]*m")
_WINDOWS_1252 = {0xDC00 + byte: bytes([byte]).decode("cp1252", errors="replace") for byte in range(128, 256)}
_NOT_WESTERN = re.compile(r"[^\x00-\x7f\xa0]{4}|\ufffd")


def read_text(path: Path, limit: int = LARGEST_FILE) -> str:
    """The file's text, with `\\n` line ends and no byte-order mark. For a workbook, a sheet as CSV."""
    with about(path):
        text = _decode(_read_bytes(path, limit), path)
        text = unicodedata.normalize("NFC", _COLOUR.sub("", text).replace("\ufeff", "").rstrip("\x00\x1a"))
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
        if control := _CONTROL.search(text):
            line = text.count("\n", 0, control.start()) + 1
            raise InputError(f"line {line}: control character {control[0]!r}; is this a text file?")
        if not text or text.isspace():
            raise InputError("the file is empty")
        return text


@contextmanager
def about(place: object) -> Iterator[None]:
    """Put `place`, such as a file or a line, before the message of any `InputError`."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def warn(message: str) -> None:
    """Tell the user what a reader assumed or left out; unless logging is set up, on standard error."""
    logging.getLogger("schedlab.input").warning(message)


def _read_bytes(path: Path, limit: int) -> bytes:
    try:
        with open(path, "rb") as file:
            # A pipe has no size, so the limit applies to the reading too.
            too_large = Path(path).stat().st_size > limit or len(data := file.read(limit + 1)) > limit
    except IsADirectoryError:
        raise InputError("this is a folder, not a file") from None
    except FileNotFoundError:
        raise InputError("no such file") from None
    except (OSError, ValueError) as error:
        raise InputError(f"cannot be read: {getattr(error, 'strerror', None) or error}") from None
    if too_large:
        raise InputError(f"the file is larger than the limit of {limit / 2**20:g} MiB")
    return data


def _decode(data: bytes, path: Path) -> str:
    if data.startswith(b"PK\x03\x04") and b"xl/workbook.xml" in data:
        from problems.formats.workbook import first_sheet

        text, remark = first_sheet(data, LARGEST_FILE)
        if remark:
            warn(f"{path}: {remark}")
        return text
    for start, what in _NOT_TEXT.items():
        if data.startswith(start):
            raise InputError(f"the file is {what}")
    if encoding := _wide_encoding(data):
        try:
            return data.decode(encoding)
        except UnicodeDecodeError as error:
            raise InputError(f"damaged {encoding.upper()} at byte {error.start}: {error.reason}") from None
    try:
        return data.decode()
    except UnicodeDecodeError:
        return _decode_legacy(data, path)


def _wide_encoding(data: bytes) -> str | None:
    """UTF-16 or UTF-32, by its mark, or else by the zero byte that goes with each ASCII character."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:4096]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) < len(head) / 20:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _decode_legacy(data: bytes, path: Path) -> str:
    """Byte by byte, since an editor may have added Windows-1252 to a UTF-8 file."""
    if b"\x00" in data:
        raise InputError("this is a binary file, not text")
    lines, guessed = [], ""
    for number, raw in enumerate(data.splitlines(keepends=True), 1):
        escaped = raw.decode(errors="surrogateescape")
        lines.append(line := escaped.translate(_WINDOWS_1252))
        if line == escaped or line.lstrip().startswith("#"):
            continue
        if _NOT_WESTERN.search(raw.decode("cp1252", errors="replace")):
            raise InputError(
                f"line {number}: the encoding is neither Unicode nor Windows-1252; save it as UTF-8"
            )
        guessed = guessed or f"line {number} as {line.strip()[:60]!r}"
    if guessed:
        warn(f"{path} is not UTF-8: taken as Windows-1252, which reads {guessed}")
    return "".join(lines)
