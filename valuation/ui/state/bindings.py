"""Which part of the workspace a field shows, and how an entry changes it."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from valuation.ui.state.current import current
from valuation.ui.state.session import Change
from valuation.workspace import Workspace


@dataclass(frozen=True)
class Binding:
    key: str
    value: Any
    change: Callable[[Workspace, Any], Workspace]


def at(path: str) -> Binding:
    """Bind to a dotted path in the workspace, such as ``project.phases.0.decision_year``."""
    return Binding(path, read(current().workspace, path), lambda w, value: written(w, path, value))


def read(root: Any, path: str) -> Any:
    for part in path.split("."):
        root = root[int(part)] if part.isdigit() else getattr(root, part)
    return root


def written(root: Any, path: str, value: Any) -> Any:
    first, _, rest = path.partition(".")
    value = written(read(root, first), rest, value) if rest else value
    if first.isdigit():
        return [value if i == int(first) else item for i, item in enumerate(root)]
    return replace(root, **{first: value})


def setting(path: str, value: Any) -> Change:
    return lambda workspace: written(workspace, path, value)


def without(path: str, index: int) -> Change:
    def change(workspace: Workspace) -> Workspace:
        kept = [item for position, item in enumerate(read(workspace, path)) if position != index]
        return setting(path, kept)(workspace)

    return change
