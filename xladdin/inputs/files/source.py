"""A file that an input names: `tables/life.xlsx; sheet=2021; sex=female`."""

import csv
from collections.abc import Mapping
from functools import cached_property
from pathlib import Path

from xladdin.errors import InputError, Place
from xladdin.inputs.cells import Block, Rows

SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods", ".xml", ".parquet")


class FileBlock(Block):
    """The cells of a file, read when first asked for."""

    def __init__(self, path: Path, options: Mapping[str, str] | None = None) -> None:
        super().__init__((), Place("", file=path.name), options)
        self.path = path

    @property
    def usual_decimal(self) -> str:
        return "."

    @cached_property
    def rows(self) -> Rows:
        return list(csv.reader(self.path.read_text("utf-8-sig").splitlines()))


def open_source(text: str, folder: Path) -> FileBlock | None:
    """The file that a text names, relative to `folder`; None if it names no file."""
    name, *settings = (part.strip() for part in text.split(";"))
    if not name.lower().endswith(SUFFIXES):
        return None
    if not (folder / name).is_file():
        raise InputError(f"there is no file {folder / name}")
    pairs = (setting.partition("=") for setting in settings if setting)
    return FileBlock(folder / name, {key.strip(): value.strip() for key, _, value in pairs})
