"""What a file is, judged by its content; one clear line if it cannot be read."""

import re
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Literal

from xladdin.errors import InputError
from xladdin.inputs.files import limits

Format = Literal["text", "xlsx", "xls", "ods", "parquet", "xml"]

SUFFIXES: dict[str, Format] = {
    **dict.fromkeys((".csv", ".tsv", ".tab", ".txt", ".dat", ".prn"), "text"),
    **dict.fromkeys((".xlsx", ".xlsm", ".xltx", ".xltm"), "xlsx"),
    **dict.fromkeys((".xml", ".xtbml"), "xml"),
    ".xls": "xls",
    ".ods": "ods",
    ".parquet": "parquet",
}
DAMAGED = "the file is cut short or damaged; copy or save it again"
ENCRYPTED = "the file is protected by a password; save a copy without one"

_NAMES: dict[Format, tuple[str, str]] = {
    "text": ("plain text", ".csv"),
    "xlsx": ("an xlsx workbook", ".xlsx"),
    "xls": ("an Excel 97-2003 workbook", ".xls"),
    "ods": ("an OpenDocument spreadsheet", ".ods"),
    "parquet": ("a Parquet file", ".parquet"),
    "xml": ("XML", ".xml"),
}
# The record that opens an xls workbook, and after it the one that asks for a password.
_XLS_PASSWORD = re.compile(rb"\x09\x08\x10\x00.{16}(\x86\x00\x00\x00)?\x2f\x00", re.DOTALL)
_FOREIGN = {
    b"%pdf": "a PDF document; a CSV file or a workbook is wanted",
    b"\x1f\x8b": "a compressed archive; unpack it first",
    b"<!doctype html": "a web page; open it in a spreadsheet program and save it as xlsx or CSV",
    b"<html": "a web page; open it in a spreadsheet program and save it as xlsx or CSV",
    b"<table": "a web page; open it in a spreadsheet program and save it as xlsx or CSV",
}


@contextmanager
def opening(path: Path) -> Iterator[None]:
    """Report what the system or the zip format says against a file as bad input."""
    try:
        yield
    except FileNotFoundError:
        raise InputError(f"there is no file {path}") from None
    except OSError as error:
        cause = error.strerror or "it is damaged"
        raise InputError(f"the file cannot be read: {cause}", path.name) from None
    except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, UnicodeError):
        raise InputError(DAMAGED, path.name) from None


def format_of(path: Path, expected: Sequence[Format] = ()) -> Format:
    """The format of a file that is within the limits, and is what its name says."""
    with opening(path), path.open("rb") as file:
        limits.require_bytes(path.stat().st_size, limits.FILE_BYTES, "the file", path.name)
        found = _by_content(file.read(4096), path)
    if expected and found not in expected:
        advice = "; save it as xlsx" if found == "xls" else ""
        wanted = _NAMES[expected[0]][0]
        raise InputError(f"the file is {_NAMES[found][0]}, not {wanted}{advice}", path.name)
    named = SUFFIXES.get(path.suffix.lower(), found)
    if found != named:
        name, suffix = _NAMES[found]
        raise InputError(
            f"the file is {name}, not {_NAMES[named][0]}; end its name in {suffix}", path.name
        )
    return found


def _by_content(start: bytes, path: Path) -> Format:
    if not start:
        raise InputError("the file is empty", path.name)
    if start.startswith(b"PK\x03\x04"):
        return _zipped(path)
    if start.startswith(b"\xd0\xcf\x11\xe0"):
        # A password wraps an xlsx in the container of the old format.
        data = path.read_bytes()
        if "EncryptedPackage".encode("utf-16-le") in data or _XLS_PASSWORD.search(data):
            raise InputError(ENCRYPTED, path.name)
        return "xls"
    if start.startswith(b"PAR1"):
        return "parquet"
    text = start.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n").lower()
    for mark, advice in _FOREIGN.items():
        if text.startswith(mark):
            raise InputError(f"the file is {advice}", path.name)
    if text.startswith(b"<?xml") and re.search(rb"office:(spreadsheet|document)", text):
        raise InputError("the file is a spreadsheet in XML; save it as xlsx", path.name)
    if not start.strip(b"\0") or sum(byte < 9 for byte in text) > len(text) / 50:
        raise InputError("the file holds neither text nor a workbook", path.name)
    return "xml" if text.startswith((b"<?xml", b"<xtbml")) else "text"


def _zipped(path: Path) -> Format:
    with zipfile.ZipFile(path) as archive:
        parts, names = archive.infolist(), archive.namelist()
        size = sum(part.file_size for part in parts)
        limits.require_bytes(size, limits.UNPACKED_BYTES, "unpacked, the file", path.name)
        if any(part.flag_bits & 1 for part in parts) or "encrypted-package" in names:
            raise InputError(ENCRYPTED, path.name)
        if "xl/workbook.xml" in names:
            return "xlsx"
        if "content.xml" in names and "META-INF/manifest.xml" in names:
            if b"encryption-data" in archive.read("META-INF/manifest.xml"):
                raise InputError(ENCRYPTED, path.name)
            return "ods"
    if "xl/workbook.bin" in names:
        raise InputError("the file is a binary (xlsb) workbook; save it as xlsx", path.name)
    raise InputError("the file is a zip archive, not a workbook; unpack it first", path.name)
