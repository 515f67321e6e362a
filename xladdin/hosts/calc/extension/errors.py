"""Calc's error values. Among numbers, one is a NaN whose lowest bits are the error's number."""

from __future__ import annotations

import struct

CODES = {
    503: "#NUM!",
    519: "#VALUE!",
    521: "#NULL!",
    524: "#REF!",
    525: "#NAME?",
    532: "#DIV/0!",
    32767: "#N/A",
}
NUMBERS = {code: number for number, code in CODES.items()}
QUIET_NAN = 0x7FF8 << 48


def as_nan(code: str) -> float:
    bits = QUIET_NAN | NUMBERS.get(code, NUMBERS["#VALUE!"])
    return float(struct.unpack("<d", struct.pack("<Q", bits))[0])


def number_in(nan: float) -> int:
    return int(struct.unpack("<Q", struct.pack("<d", nan))[0]) & 0xFFFF


def code_of(number: int) -> str:
    return CODES.get(number, f"Err:{number}")
