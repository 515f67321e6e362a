"""Checks each link between Excel and Python, and says how to mend a broken one."""

import json
import locale
import os
import platform
import subprocess
import sys
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path
from tempfile import TemporaryDirectory

from xladdin import __version__
from xladdin.hosts.excel import installing
from xladdin.hosts.excel.building import ISOLATED
from xladdin.hosts.excel.macros import on_mac

XLWINGS_VERSION = "0.37.8"
REINSTALL_XLWINGS = f"python -m pip install --force-reinstall xlwings=={XLWINGS_VERSION}"
SECONDS_TO_WAIT = 120

# At an ordinary exit on Windows, xlwings kills every Excel that has no workbook's window.
TRY_IMPORT = """import os, sys
try:
    import {}
except Exception as fault:
    print(f"{{type(fault).__name__}}: {{fault}}", file=sys.stderr, flush=True)
    os._exit(1)
os._exit(0)
"""

# Defender's rule "Block all Office applications from creating child processes".
CHILD_PROCESS_RULE = "d4f940ab-401b-4efc-aadc-ad5f3c50688a"
BLOCK, WARN = 1, 6
LIST_RULES = (
    "$p = Get-MpPreference; ConvertTo-Json @{ids = @($p.AttackSurfaceReductionRules_Ids); "
    "actions = @($p.AttackSurfaceReductionRules_Actions)}"
)


@dataclass(frozen=True)
class Finding:
    """Only a fault has a remedy."""

    subject: str
    state: str
    remedy: str = ""


def findings() -> list[Finding]:
    found = [_interpreter(), _xlwings()]
    if not installing.has_excel():
        state = "not needed: Excel does not run on this system"
        return [*found, Finding("DLL", state), Finding("Add-in", state)]
    if on_mac():
        return [*found, Finding("DLL", "not needed on a Mac"), _addin()]
    return [*found, _dll(), _addin(), _defender()]


def _interpreter() -> Finding:
    python = sys.executable
    state = f"{python} (Python {platform.python_version()}, xladdin {__version__})"
    if platform.system() == "Windows" and not _fits_code_page(python):
        remedy = "install Python and xladdin in a folder whose name has only plain letters"
        return Finding("Interpreter", f"xlwings' DLL cannot spell {python}", remedy)
    if installing.is_from_store():
        return Finding("Interpreter", installing.STORE_FAULT, installing.STORE_REMEDY)
    modules = {"Windows": ", xlwings.com_server", "Darwin": ", xlwings._xlmac"}
    code = TRY_IMPORT.format(f"udfs, xladdin.hosts.excel.host{modules.get(platform.system(), '')}")
    flags = ISOLATED if installing.has_excel() else ()
    if failure := _failure_of([python, *flags, "-c", code]):
        remedy = "install xladdin into this Python again, with all that it depends on"
        return Finding("Interpreter", f"{state} cannot start: {failure}", remedy)
    return Finding("Interpreter", state)


def _fits_code_page(text: str) -> bool:
    try:
        text.encode(locale.getencoding())
    except UnicodeEncodeError:
        return False
    return True


def _failure_of(command: list[str]) -> str:
    """Run a command as Excel would, from another folder."""
    try:
        with TemporaryDirectory() as elsewhere:
            run = subprocess.run(
                command, cwd=elsewhere, capture_output=True, timeout=SECONDS_TO_WAIT
            )
    except (OSError, subprocess.TimeoutExpired) as error:
        return str(error)
    last_line = run.stderr.decode(errors="replace").strip().rpartition("\n")[2]
    return (last_line or f"exit code {run.returncode}") if run.returncode else ""


def _xlwings() -> Finding:
    try:
        version = metadata.version("xlwings")
    except metadata.PackageNotFoundError:
        return Finding("xlwings", "not installed", REINSTALL_XLWINGS)
    if version != XLWINGS_VERSION:
        remedy = f"{REINSTALL_XLWINGS}, then xladdin addin install"
        return Finding("xlwings", f"{version}, but xladdin is made for {XLWINGS_VERSION}", remedy)
    return Finding("xlwings", version)


def _dll() -> Finding:
    """Excel may be of either width, whatever Python's is."""
    folders = Path(sys.executable).parents[:2]
    for name in (f"xlwings{bits}-{XLWINGS_VERSION}.dll" for bits in (64, 32)):
        if not any((folder / name).is_file() for folder in folders):
            remedy = f"{REINSTALL_XLWINGS} (in a virtual environment, not with --user)"
            return Finding("DLL", f"{name} is not in {folders[0]} or the folder above", remedy)
    return Finding("DLL", "found, for 32-bit and 64-bit Excel")


def _addin() -> Finding:
    remedy = "close Excel, and run: xladdin addin install"
    if _xlwings().remedy:
        return Finding("Add-in", "cannot be checked", "mend xlwings first")
    for path, content in installing.files().items():
        if not path.is_file():
            return Finding("Add-in", f"{path} is missing", remedy)
        if path.read_bytes() != content:
            return Finding("Add-in", f"{path} is for another release or interpreter", remedy)
    return Finding("Add-in", str(installing.addin_path()))


def _defender() -> Finding:
    system = os.environ.get("SYSTEMROOT", r"C:\Windows")
    powershell = Path(system, "System32", "WindowsPowerShell", "v1.0", "powershell.exe")
    try:
        command = [str(powershell), "-NoProfile", "-Command", LIST_RULES]
        rules = json.loads(subprocess.check_output(command, timeout=SECONDS_TO_WAIT))
        actions = dict(
            zip((str(each).lower() for each in rules["ids"]), rules["actions"], strict=True)
        )
    except (OSError, subprocess.SubprocessError, ValueError):
        return Finding("Defender", "its rules cannot be read, so they may still stop Python")
    if actions.get(CHILD_PROCESS_RULE) in (BLOCK, WARN):
        remedy = (
            f"ask your administrator to exclude {sys.executable} "
            f"from the rule {CHILD_PROCESS_RULE}; xladdin run FILE works meanwhile"
        )
        return Finding("Defender", "a rule stops Office from starting programs", remedy)
    return Finding("Defender", "no rule stops Excel from starting Python")
