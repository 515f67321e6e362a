"""The objects of pyopenvba's Excel as pywin32 would present them, and values both ways."""

from datetime import UTC, datetime
from decimal import Decimal
from types import MethodType, SimpleNamespace

from pyopenvba.exceptions import VBARuntimeError
from pyopenvba.interpreter import _values as vba
from pyopenvba.interpreter._objects import VBAObject
from xlwings import mac_dict

from tests.support.excel.pywin32 import MISSING_ARGUMENT, ComError, ComTime, Dispatch

RANGE_INTERFACE = "{00020846-0000-0000-C000-000000000046}"
ERROR_FACILITY = 0x800A0000 - 2**32
MAC_TERMS = {term[0] for term in (*mac_dict.properties, *mac_dict.commands)}
MISSING_VALUE = object()


def to_python(value):
    if isinstance(value, vba.VBAArray):
        items = tuple(map(to_python, value.items))
        if len(value.bounds) == 1:
            return items
        height = value.bounds[0][1] - value.bounds[0][0] + 1
        return tuple(items[row::height] for row in range(height))
    if isinstance(value, VBAObject):
        return Com(value)
    if isinstance(value, vba.VBAErrorValue):
        return ERROR_FACILITY + value.number
    if isinstance(value, vba.VBADate):
        when = value.to_datetime()
        return ComTime.combine(when.date(), when.time(), UTC)
    if value is vba.MISSING:
        return MISSING_ARGUMENT
    if value is vba.EMPTY or value is vba.NOTHING:
        return None
    plain = {vba.VBAInt: int, vba.VBACurrency: Decimal}.get(type(value))
    return plain(value) if plain else value


def to_vba(value):
    if isinstance(value, list | tuple):
        if not isinstance(value[0], list | tuple):
            return vba.VBAArray([(0, len(value) - 1)], items=list(map(to_vba, value)))
        columns = list(zip(*value, strict=True))
        items = [to_vba(cell) for column in columns for cell in column]
        return vba.VBAArray([(0, len(value) - 1), (0, len(columns) - 1)], items=items)
    if isinstance(value, Dispatch) or type(value).__name__ == "COMRetryObjectWrapper":
        return value.wrapped
    if isinstance(value, datetime):
        return vba.VBADate.from_datetime(value.replace(tzinfo=None))
    if type(value) is int:
        return vba.VBAInt(value)
    assert type(value) in (float, str, bool, type(None), vba.VBAErrorValue), (
        f"COM cannot carry {value!r}"
    )
    return vba.EMPTY if value is None else value


class Com(Dispatch):
    """It has the members of Excel's type library, and no others."""

    def __init__(self, wrapped):
        interface = RANGE_INTERFACE if wrapped.vba_type_name == "Range" else ""
        facts = SimpleNamespace(GetTypeAttr=lambda: SimpleNamespace(iid=interface))
        vars(self).update(wrapped=wrapped, _oleobj_=SimpleNamespace(GetTypeInfo=lambda: facts))

    def __getattr__(self, name):
        if name[0].islower():
            assert name in MAC_TERMS, f"Excel for Mac has no {name}"
            return getattr(AppleScript(self), name)
        member = self.wrapped.vba_member(name)
        if member and (member.kind == "method" or name == "Range"):
            return MethodType(lambda self, *args, **named: self._get(name, args, named), self)
        return self._get(name, (), {})

    def __setattr__(self, name, value):
        try:
            self.wrapped.vba_set(name, to_vba(value))
        except VBARuntimeError as error:
            raise ComError(str(error)) from error

    def __call__(self, *args):
        return self._get("Item", args, {})

    def __iter__(self):
        return map(to_python, self.wrapped.vba_iterate())

    def _get(self, name, args, named):
        while args and args[-1] is None:
            args = args[:-1]
        named = {key: to_vba(value) for key, value in named.items()}
        try:
            return to_python(self.wrapped.vba_get(name, list(map(to_vba, args)), named))
        except VBARuntimeError as error:
            raise ComError(str(error)) from error


class AppleScript:
    """The few terms that the add-in uses directly on a Mac, in the shapes that xlwings expects."""

    def __init__(self, com):
        self.com = com

    def run_VB_macro(self, macro, timeout, **named):
        assert timeout == -1
        return self.com.Run(macro, *(named[f"arg{n + 1}"] for n in range(len(named))))

    @property
    def value2(self):
        def value(cell):
            return MISSING_VALUE if type(cell) is int else "" if cell is None else cell

        return self._property(value)

    @property
    def string_value(self):
        return self._property(lambda cell: "#N/A" if type(cell) is int else str(cell or ""))

    def _property(self, of_cell):
        cells = self.com.Value2
        if not isinstance(cells, tuple):
            return SimpleNamespace(get=lambda: of_cell(cells))
        rows = [list(map(of_cell, row)) for row in cells]
        return SimpleNamespace(get=lambda: rows if len(rows) > 1 else rows[0])
