"""What the browser fetches beside the page. Its addresses are relative, so any path may lead."""

from functools import cache

from plotly.offline import get_plotlyjs
from starlette.requests import Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Route

from valuation.ui.searches import answer_to


@cache
def _library() -> bytes:
    return str(get_plotlyjs()).encode()


def _plotly(_: Request) -> Response:
    """Its address holds its version, so a browser may keep it for good."""
    kept = {"Cache-Control": "max-age=31536000, immutable"}
    return Response(_library(), media_type="text/javascript", headers=kept)


def _search(request: Request) -> Response:
    answer = answer_to(request.path_params["token"])
    return JSONResponse(answer, headers={"Cache-Control": "no-store"})


ROUTES = [
    Route("/{base:path}lab/plotly-{version}.js", _plotly),
    Route("/{base:path}lab/searches/{token}", _search),
]
