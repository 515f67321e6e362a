"""The studies. Each module or package here offers one `STUDY`, named after it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from importlib import import_module
from pkgutil import iter_modules
from typing import Any, Generic, TypeVar

from xladdin.errors import InputError, Where
from xladdin.inputs.declared import Input, inputs_of
from xladdin.report.model import Report
from xladdin.report.workings import Workings

Inputs = TypeVar("Inputs")


@dataclass(frozen=True)
class Study(Generic[Inputs]):
    name: str
    title: str
    purpose: str
    method: str
    source: str
    conventions: Sequence[str]
    declaration: type[Inputs]
    run: Callable[[Inputs], Report]
    workings: Callable[[Inputs, Report], Workings]

    @cached_property
    def inputs(self) -> list[Input]:
        return inputs_of(self.declaration)


def names() -> list[str]:
    modules = (module.name for module in iter_modules(__path__))
    return sorted(name.replace("_", "-") for name in modules if not name.startswith("_"))


def load(name: str, where: Where = None) -> Study[Any]:
    """The study of that name. A name from a workbook chooses among these, and nothing else."""
    if name not in names():
        raise InputError(f"there is no study {name!r}; there are {', '.join(names())}", where)
    study: Study[Any] = import_module(f"{__name__}.{name.replace('-', '_')}").STUDY
    return study
