"""How the core hands out independent tasks without knowing who runs them."""

from collections.abc import Callable, Iterable, Sequence
from typing import Protocol, TypeVar

Task = TypeVar("Task")
Outcome = TypeVar("Outcome")


class Mapper(Protocol):
    """Applies a function to tasks and yields the outcomes in order. All three must pickle."""

    def __call__(
        self, function: Callable[[Task], Outcome], tasks: Sequence[Task], /
    ) -> Iterable[Outcome]: ...


def in_turn(function: Callable[[Task], Outcome], tasks: Sequence[Task], /) -> Iterable[Outcome]:
    """The mapper that runs every task here, one after another."""
    return map(function, tasks)
