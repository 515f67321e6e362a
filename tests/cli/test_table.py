import pytest
from click.testing import CliRunner

from xladdin.cli import main

EXPORT = """Table Name:,"Select - Female, ANB"
Content Type:,Insured Lives Mortality
Table # ,1
Row\\Column,1,2
40,0.001,0.002
41,0.0015,0.0025

Table # ,2
"Row, Column (if applicable)->MaxScaleValue:",44
Row\\Column,1,
42,0.003,
43,0.004,
44,1,
"""


def table(*arguments):
    return CliRunner().invoke(main, ["table", *map(str, arguments)])


def test_the_table_goes_to_standard_output_and_what_was_read_to_standard_error(tmp_path):
    path = tmp_path / "life.csv"
    path.write_text("Alter;qx Männer (‰);qx Frauen (‰)\n99;400,5;250\n100;1000;1000\n", "cp1252")
    result = table(path, "--sex", "F")
    assert (result.exit_code, result.stdout) == (0, "age,qx\n99,0.25\n100,1.0\n")
    assert "divided by 1,000" in result.stderr
    assert 'column 3 ("qx Frauen (‰)")' in result.stderr
    result = table(path)
    assert (result.exit_code, result.stdout) == (2, "")
    assert "sex (male or female)" in result.stderr


def test_a_select_table_as_the_soa_exports_it(tmp_path):
    path = tmp_path / "select.csv"
    path.write_text(EXPORT)
    assert table(path).stdout.split()[1:] == ["42,0.003", "43,0.004", "44,1.0"]
    selected = table(path, "--selection-age", 41).stdout.split()[1:]
    assert selected == ["41,0.0015", "42,0.0025", "43,0.004", "44,1.0"]
    assert "sex male is asked for" in table(path, "--sex", "male").stderr
    path.write_text(EXPORT.removesuffix("44,1,\n"))
    assert "stops before" in table(path).stderr


@pytest.mark.parametrize(
    "text",
    [
        "".join(f",,{line}\n" for line in EXPORT.splitlines()),
        EXPORT.upper(),
        EXPORT[EXPORT.rindex("Row") :],
    ],
    ids=["moved right", "in capitals", "without its titles"],
)
def test_an_edited_export(tmp_path, text):
    (tmp_path / "edited.csv").write_text(text)
    assert table(tmp_path / "edited.csv").stdout.split()[1:] == ["42,0.003", "43,0.004", "44,1.0"]


@pytest.mark.parametrize(("number", "options"), [(17, ""), (428, ""), (428, "; selection_age=40")])
def test_an_export_equals_its_xtbml_and_the_published_table(data, number, options):
    files = (data / "user-files" / name for name in (f"soa_t{number}.csv", f"t{number}.xml"))
    printed = {table(f"{source}{options}").stdout for source in (*files, f"soa:{number}")}
    assert len(printed) == 1
    assert printed.pop().endswith(",1.0\n")


def test_an_unknown_source():
    result = table("nothing")
    assert (result.exit_code, "neither a file nor a name" in result.stderr) == (2, True)
