"""Slow searches, which follow their page: the browser asks for each once no edit is waiting."""

import secrets
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from functools import partial
from threading import Event
from typing import Any
from weakref import WeakValueDictionary

from starlette.requests import Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Route

from valuation.model.engine.interruption import Interrupted, interrupted_by, reporting_to


@dataclass
class Search:
    """``question`` is all that the answer depends on. Only its own tab knows the ``token``."""

    question: Hashable
    work: Callable[[], dict[str, Any]]
    answer: dict[str, Any] | None = None
    share_done: float = 0.0
    token: str = field(default_factory=secrets.token_hex)
    _signal: Event = field(default_factory=Event)

    def __post_init__(self) -> None:
        _OPEN[self.token] = self

    def run(self) -> dict[str, Any] | None:
        """None if it was interrupted."""
        signal = Event()
        self._signal = signal
        try:
            with interrupted_by(signal), reporting_to(partial(setattr, self, "share_done")):
                if not self.answer:
                    self.answer = self.work()
        except Interrupted:
            return None
        return self.answer

    def interrupt(self) -> None:
        """Stop the latest run at its next checkpoint. It can be run again."""
        self._signal.set()


_OPEN: WeakValueDictionary[str, Search] = WeakValueDictionary()  # sessions keep them alive


def answer_to(token: str) -> dict[str, Any] | None:
    """Run the search with this token. None if it has gone, or is interrupted."""
    search = _OPEN.get(token)
    return search.run() if search else None


def _serve_answer(request: Request) -> Response:
    return JSONResponse(answer_to(request.path_params["token"]), headers=_NO_STORE)


def _serve_progress(request: Request) -> Response:
    search = _OPEN.get(request.path_params["token"])
    return JSONResponse(search.share_done if search else None, headers=_NO_STORE)


_NO_STORE = {"Cache-Control": "no-store"}
_ADDRESS = "/{base:path}lab/searches/{token}"  # the browser's address is relative
ROUTES = [Route(_ADDRESS, _serve_answer), Route(f"{_ADDRESS}/progress", _serve_progress)]
