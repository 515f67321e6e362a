"""Print a workbook to one PNG a page: `python -m tests.support.pictures FILE.xlsx DIR`."""

import subprocess
import sys

from tests.support.office import convert

if __name__ == "__main__":
    (pdf,) = convert([sys.argv[1]], sys.argv[2], "pdf")
    subprocess.run(["pdftoppm", "-png", "-r", "80", pdf, pdf.with_suffix("")], check=True)
    print(*sorted(pdf.parent.glob(f"{pdf.stem}-*.png")), sep="\n")
