"""Workbooks as xlsx files, with no spreadsheet program."""
