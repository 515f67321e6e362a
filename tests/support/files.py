"""Files made for a test, opened as a user's input would open them."""

import xlsxwriter

from xladdin.inputs.files import open_source


def text_file(folder, text, options="", name="table.csv", encoding="utf-8"):
    (folder / name).write_bytes(text.encode(encoding))
    return open_source(f"{name}; {options}", folder)


def workbook_file(folder, sheets, options="", name="book.xlsx", **settings):
    """`sheets` gives each sheet's rows by its name."""
    settings = {"default_date_format": "yyyy-mm-dd", **settings}
    with xlsxwriter.Workbook(folder / name, settings) as book:
        for title, rows in sheets.items():
            sheet = book.add_worksheet(title)
            for at, row in enumerate(rows):
                sheet.write_row(at, 0, row)
    return open_source(f"{name}; {options}", folder)
