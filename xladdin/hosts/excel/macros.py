"""Calls the procedures of the add-in's VBA, which take only text, numbers and truth values."""

import platform
from typing import Any

ADDIN_NAME = "xladdin.xlam"
NO_TIME_LIMIT = -1


def on_mac() -> bool:
    return platform.system() == "Darwin"


def run_macro(app: Any, procedure: str, *arguments: str | float | bool) -> Any:
    macro = f"'{ADDIN_NAME}'!Xladdin{procedure}"
    if not on_mac():
        return app.macro(macro)(*arguments)
    # xlwings' own call gives up after a minute, and a dialog may stay open for longer.
    named = {f"arg{number}": each for number, each in enumerate(arguments, 1)}
    return app.api.run_VB_macro(macro, timeout=NO_TIME_LIMIT, **named)


def run_on_sheet(sheet: Any, procedure: str, *arguments: str | float | bool) -> Any:
    return run_macro(sheet.book.app, procedure, sheet.book.name, sheet.name, *arguments)
