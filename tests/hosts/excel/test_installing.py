"""`xladdin addin` and `xladdin doctor`, on a home folder made for the test."""

import json
import locale
import platform
import re
import subprocess
import sys
from zipfile import ZipFile

import pytest
from click.testing import CliRunner

from xladdin.cli import main
from xladdin.hosts.calc import installing as calc
from xladdin.hosts.excel import building, doctor, installing


def xladdin(*arguments):
    return CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)


def faults():
    result = xladdin("doctor")
    found = re.findall(r"(?m)^FAIL (\S+)", result.output)
    assert result.exit_code == bool(found)
    assert result.output.count("To mend:") == len(found)
    return found


@pytest.fixture
def on(monkeypatch, tmp_path):
    """Pretend to be a system, with a Python that starts and no rule against it."""

    def pretend(system):
        (python := tmp_path / "Zoë's R&D" / "Scripts" / "python.exe").parent.mkdir(parents=True)
        monkeypatch.setattr(platform, "system", lambda: system)
        monkeypatch.setattr(sys, "executable", str(python))
        for name in ("HOME", "USERPROFILE", "APPDATA"):
            monkeypatch.setenv(name, str(tmp_path))
        monkeypatch.setattr(locale, "getencoding", lambda: "cp1252")
        monkeypatch.setattr(doctor, "_failure_of", lambda command: "")
        monkeypatch.setattr(calc, "is_installed", lambda: False)
        defender_rules(monkeypatch, [None], [None])
        # The build itself is tested elsewhere.
        monkeypatch.setattr(installing, "addin_bytes", str.encode)
        return python

    return pretend


def defender_rules(monkeypatch, ids, actions):
    listing = json.dumps({"ids": ids, "actions": actions})
    monkeypatch.setattr(subprocess, "check_output", lambda *_, **__: listing)


def test_on_windows_doctor_follows_each_fault_until_it_is_mended(on, tmp_path, monkeypatch):
    python = on("Windows")
    assert faults() == ["DLL", "Add-in"]
    for bits in (32, 64):
        (python.parents[1] / f"xlwings{bits}-0.37.8.dll").touch()
    assert xladdin("addin", "install").exit_code == 0
    addin = tmp_path / "Microsoft" / "Excel" / "XLSTART" / "xladdin.xlam"
    assert list(addin.parent.iterdir()) == [addin]
    assert faults() == []
    defender_rules(monkeypatch, [doctor.CHILD_PROCESS_RULE.upper()], [1])
    addin.write_bytes(b"an earlier release")
    assert faults() == ["Add-in", "Defender"]
    monkeypatch.setattr(doctor.metadata, "version", lambda name: "0.38.0")
    monkeypatch.setattr(sys, "executable", str(python.with_name("表.exe")))
    assert faults() == ["Interpreter", "xlwings", "Add-in", "Defender"]
    assert "Removed" in xladdin("addin", "remove").output
    assert "not installed" in xladdin("addin", "remove").output


def test_an_add_in_that_excel_has_open_is_not_replaced(on):
    on("Windows")
    xladdin("addin", "install")
    installing.addin_path().with_name("~$xladdin.xlam").touch()
    result = xladdin("addin", "install")
    assert (result.exit_code, "close it" in result.output) == (2, True)


def test_on_a_mac_a_script_starts_python(on, tmp_path):
    python = on("Darwin")
    xladdin("addin", "install")
    assert faults() == []
    script = (tmp_path / installing.MAC_SCRIPT).read_text("ascii")
    spelled = re.search(r'quoted form of \("(.*)"\)', script)[1]
    assert re.sub(r'" & \(character id (\d+)\) & "', lambda n: chr(int(n[1])), spelled) == str(
        python
    )
    xladdin("addin", "remove")
    assert [path for path in tmp_path.rglob("*") if path.is_file()] == []


def test_the_microsoft_stores_python_is_refused(on, monkeypatch):
    on("Windows")
    monkeypatch.setattr(sys, "base_prefix", r"C:\Program Files\WindowsApps\PythonSoftware")
    result = xladdin("addin", "install")
    assert (result.exit_code, "python.org" in result.output) == (2, True)
    assert "Interpreter" in faults()


def test_elsewhere_install_points_at_calc(on):
    on("Linux")
    result = xladdin("addin", "install")
    assert (result.exit_code, "--calc" in result.output) == (2, True)
    assert faults() == []


def test_doctor_quotes_why_python_does_not_start(tmp_path):
    def failure(modules):
        """xlwings' exit handler kills Excel, so none may run."""
        code = f"import atexit; atexit.register(open, {str(tmp_path / 'exited')!r}, 'w')\n"
        return doctor._failure_of([sys.executable, "-c", code + doctor.TRY_IMPORT.format(modules)])

    assert "No module named" in failure("absent")
    assert failure("math") == ""
    assert doctor._failure_of([str(tmp_path / "absent")])
    assert list(tmp_path.iterdir()) == []


def test_build_goes_by_the_files_suffix(tmp_path):
    python = r"C:\xladdin\Scripts\python.exe"
    assert xladdin("addin", "build", tmp_path / "a.xlam", "--python", python).exit_code == 0
    assert (tmp_path / "a.xlam").read_bytes() == building.addin_bytes(python)
    assert xladdin("addin", "build", tmp_path / "a.xlsx").exit_code == 2
    assert xladdin("addin", "build", tmp_path / "a.oxt").exit_code == 0
    assert "META-INF/manifest.xml" in ZipFile(tmp_path / "a.oxt").namelist()
