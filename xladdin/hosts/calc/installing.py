"""Installs the extension for this user, through LibreOffice's own `unopkg`."""

import os
import shutil
import subprocess
from pathlib import Path
from tempfile import TemporaryDirectory

from xladdin.errors import InputError
from xladdin.hosts.calc.package import IDENTIFIER
from xladdin.hosts.calc.package import write_package as build

USUAL_FOLDERS = (
    "/Applications/LibreOffice.app/Contents/MacOS",
    r"C:\Program Files\LibreOffice\program",
)
HINT = (
    "Close LibreOffice, and run this as the user who will open it, not as root. The extension "
    "needs Python scripting (Debian and Ubuntu: libreoffice-script-provider-python)."
)


def install() -> str:
    with TemporaryDirectory() as folder:
        build(package := Path(folder, "xladdin.oxt"))
        _require(_unopkg("add", "--force", str(package)))
    return "Installed the extension. Start LibreOffice Calc again to use it."


def remove() -> str:
    if IDENTIFIER not in _require(_unopkg("list")):
        return "The extension for LibreOffice Calc was not installed."
    _require(_unopkg("remove", IDENTIFIER))
    return "Removed the extension from LibreOffice Calc."


def is_installed() -> bool:
    return _program() is not None and IDENTIFIER in _unopkg("list").stdout


def _program() -> str | None:
    return shutil.which("unopkg") or shutil.which("unopkg", path=os.pathsep.join(USUAL_FOLDERS))


def _unopkg(*arguments: str) -> subprocess.CompletedProcess[str]:
    if (program := _program()) is None:
        raise InputError(
            "LibreOffice's unopkg was not found. Install LibreOffice; or write the extension with "
            "`xladdin addin build xladdin.oxt`, and add it in Calc's Tools > Extension Manager."
        )
    return subprocess.run(
        [program, *arguments],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        errors="replace",
    )


def _require(run: subprocess.CompletedProcess[str]) -> str:
    if run.returncode:
        raise InputError(f"{run.stdout.strip()}\n{HINT}")
    return run.stdout
