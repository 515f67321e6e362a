"""A button's work on a Mac, where each press starts a process."""

import sys

import xlwings

from xladdin.hosts.excel.host import serve

if __name__ == "__main__":
    serve(xlwings.apps.active, sys.argv[1])
