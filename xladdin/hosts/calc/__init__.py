"""LibreOffice Calc as a host.

`extension` runs inside Calc and only moves cells; it hands every call and every button to
`worker`, a process in this environment.
"""
