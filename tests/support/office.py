"""LibreOffice as the independent spreadsheet that recalculates and prints workbooks."""

import shutil
import subprocess
import tempfile
from pathlib import Path

from tests.support.needs import need

# Without this LibreOffice would trust the values stored in the file.
ALWAYS_RECALCULATE = """<oor:items xmlns:oor="http://openoffice.org/2001/registry">
<item oor:path="/org.openoffice.Office.Calc/Formula/Load">
<prop oor:name="OOXMLRecalcMode" oor:op="fuse"><value>0</value></prop></item></oor:items>"""


def convert(files, folder, to="xlsx"):
    """The files, recalculated from nothing and saved in `folder`. One call for many is quickest."""
    need(shutil.which("soffice"), "LibreOffice")
    with tempfile.TemporaryDirectory() as profile:
        settings = Path(profile, "user", "registrymodifications.xcu")
        settings.parent.mkdir()
        settings.write_text(ALWAYS_RECALCULATE)
        command = ["soffice", f"-env:UserInstallation={Path(profile).as_uri()}", "--headless"]
        command += ["--convert-to", to, "--outdir", str(folder), *map(str, files)]
        subprocess.run(command, check=True, capture_output=True, timeout=600)
    return [Path(folder, Path(file).with_suffix(f".{to}").name) for file in files]
