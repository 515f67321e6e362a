"""The Excel add-in: its build and installation, and the Python that it calls through xlwings."""
