"""Lets a long search give way to newer work, and say how far it has come."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from threading import Event
from typing import TypeVar

_signal: ContextVar[Event | None] = ContextVar("signal", default=None)
_listener: ContextVar[Callable[[float], object] | None] = ContextVar("listener", default=None)
_Step = TypeVar("_Step")


class Interrupted(Exception):
    """The search's answer is no longer wanted."""


@contextmanager
def interrupted_by(signal: Event) -> Iterator[None]:
    """Within this, ``checkpoint`` raises ``Interrupted`` once the signal is set."""
    token = _signal.set(signal)
    try:
        yield
    finally:
        _signal.reset(token)


def checkpoint() -> None:
    """A place at which a search can be given up."""
    if (signal := _signal.get()) and signal.is_set():
        raise Interrupted


@contextmanager
def reporting_to(listener: Callable[[float], object]) -> Iterator[None]:
    """Within this, ``in_steps`` tells the listener the share of its steps that are done."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


def in_steps(steps: Sequence[_Step]) -> Iterator[_Step]:
    """The steps of a search, with a checkpoint and a report before each."""
    for done, step in enumerate(steps):
        checkpoint()
        if listener := _listener.get():
            listener(done / len(steps))
        yield step
