"""One task of the parallel map, wherever it runs."""

from collections.abc import Callable
from contextvars import ContextVar
from dataclasses import dataclass
from threading import Event
from typing import TypeVar

from baranov import messages as msg
from baranov.messages import Message

Item = TypeVar("Item")
Value = TypeVar("Value")

inside_task: ContextVar[bool] = ContextVar("inside_task", default=False)
"""True while a task runs. A map that it starts stays on its core, since the others are taken."""


on_step: ContextVar[Callable[[], None] | None] = ContextVar("on_step", default=None)
"""What `step_done` tells, if anybody is watching."""

interrupted = Event()
"""Set by the command line on Ctrl-C, since CasADi's wrappers can swallow the exception."""


def stop_if_interrupted() -> None:
    if interrupted.is_set():
        raise KeyboardInterrupt


def step_done() -> None:
    """Called within one long piece of work, after each step of a search or a filter."""
    stop_if_interrupted()
    if advance := on_step.get():
        advance()


@dataclass(frozen=True)
class Failure:
    """Stands in for the value of a task that raised."""

    message: Message

    @classmethod
    def of(cls, error: BaseException) -> "Failure":
        return cls(msg.cause_of(error))


def attempt(function: Callable[[Item], Value], item: Item) -> Value | Failure:
    stop_if_interrupted()
    token = inside_task.set(True)
    try:
        return function(item)
    except Exception as error:
        return Failure.of(error)
    finally:
        inside_task.reset(token)
