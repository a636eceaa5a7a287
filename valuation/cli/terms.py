"""The terms, the tax, the funding and the grantor's inputs, as --term sets them."""

from collections.abc import Sequence
from dataclasses import MISSING, fields, replace
from typing import Any, TypeVar

from valuation import checks
from valuation.checks import InputError
from valuation.files.notation.numbers import parse_any_size
from valuation.financing.borrowing import Funding
from valuation.financing.funding import funding_plan
from valuation.model.editing.computed import set_prices
from valuation.model.editing.edits import change_phase
from valuation.model.inputs.contract import Contract, Tax
from valuation.model.inputs.drivers import CONTRACT_DRIVERS, DRIVERS
from valuation.model.inputs.formulas import prices_of
from valuation.model.inputs.grantor import Grantor
from valuation.model.inputs.project import Project
from valuation.workspace import Workspace
from valuation.workspace.settings import Targets

_Terms = TypeVar("_Terms", Contract, Tax, Funding, Grantor, Targets)

_PREFIXES: dict[Any, str] = {
    Contract: "",
    Tax: "tax.",
    Funding: "funding.",
    Grantor: "grantor.",
    Targets: "",
}
_PRICES = ("inflation", "indexation", "tariff_indexed", "payment_indexed")
NAMES = [
    *(prefix + field.name for kind, prefix in _PREFIXES.items() for field in fields(kind)),
    *_PRICES,
]
_PENALTY = "stop_penalty"
_TIMING = ("latest_year", "trigger", "obliged", "unavoidable")
PHASE_PATTERNS = [f"[PHASE:]{_PENALTY}", *(f"PHASE:{term}" for term in _TIMING)]
_HIGHEST_TRIGGER = 10  # times the plan; a higher one is a percentage or a volume by mistake
_TRUTHS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}
_TAKE_WORDS = ("funding.repayment", "funding.cover_basis")
_MAY_BE_NONE: list[str] = [term for term in CONTRACT_DRIVERS if DRIVERS[term].unset]
_MAY_BE_NONE += [f"grantor.{field.name}" for field in fields(Grantor) if field.default is None]


def read_fraction(text: str) -> float | None:
    """Such as 0.05 or 5%, or else None. Its size is left to the check that knows its limit."""
    if not any(map(str.isdigit, text)):
        return None
    value = parse_any_size(text)
    return None if value is None else round(value, 14)


def with_terms(workspace: Workspace, flags: Sequence[str]) -> Workspace:
    """With each NAME=VALUE set. Whatever the flags do not name stays as it is."""
    values = dict(_read(flag, workspace.project) for flag in flags)
    project = _with_timing(_with_penalties(workspace.project, values), values)
    if rises := {name: values[name] for name in _PRICES if name in values}:
        project = set_prices(project, replace(prices_of(project), **rises))
    project = replace(
        project,
        contract=_changed(Contract, project.contract, values),
        tax=_changed(Tax, project.tax, values),
        grantor=_changed(Grantor, project.grantor, values) or project.grantor,
    )
    changed = replace(
        workspace.with_terms(project),
        funding=_changed(Funding, workspace.funding, values),
        targets=_changed(Targets, workspace.targets, values) or workspace.targets,
    )
    if changed.funding and changed.funding != workspace.funding:
        funding_plan(changed.project, changed.funding)  # an impossible loan is refused at once
    return changed


def unavoidable_phases(flags: Sequence[str]) -> dict[str, bool]:
    """What the flags say of unavoidable phases. The reader of a cash-flow file may ask it."""
    return {
        phase: _TRUTHS[text.casefold()]
        for _, phase, term, text in map(_parts, flags)
        if term == "unavoidable" and text.casefold() in _TRUTHS
    }


def _parts(flag: str) -> tuple[str, str, str, str]:
    """Split [PHASE:]TERM=VALUE into its whole name, its phase, its term and its value."""
    name, _, text = (part.strip() for part in flag.rpartition("="))
    phase, _, term = name.rpartition(":")
    return name, phase, term, text


def _read(flag: str, project: Project) -> tuple[str, Any]:
    name, phase, term, text = _parts(flag)
    if name not in NAMES and term not in (_PENALTY, *_TIMING):
        listed = ", ".join([*NAMES, *PHASE_PATTERNS])
        raise InputError(f"--term takes NAME=VALUE, not “{flag}”. The names are {listed}.")
    if term in _TIMING:
        return name, _read_timing(phase, term, text, project)
    if name in _TAKE_WORDS:
        return name, text
    if name in _MAY_BE_NONE and text == "none":
        return name, None
    value = read_fraction(text)
    if name == "grantor.budget" and (value is None or "%" in text):
        raise InputError(f"--term {name} must be an amount a year, or none; it is “{text}”.")
    if value is None:
        raise InputError(f"--term {name} must be a number such as 0.05 or 5%; it is “{text}”.")
    return name, value


def _read_timing(phase: str, term: str, text: str, project: Project) -> float | bool | None:
    name = f"{phase}:{term}"
    if not phase:
        raise InputError(
            f"--term {term} needs its phase, as in “{project.phases[-1].name}:{term}”."
        )
    checks.one_of(f"The phase of --term {name}", phase, [each.name for each in project.phases])
    word = text.casefold()
    if word == "none":
        return False if term == "obliged" else None
    value = read_fraction(text)
    if term in ("obliged", "unavoidable"):
        value = _TRUTHS.get(word)
        wanted = "true or false"
    elif term == "latest_year":
        value = None if "%" in text else value
        wanted = "a year or none"
    elif project.shared_demand:
        value = None if "%" in text else value
        wanted = "a volume or none, since the phases serve one demand"
    else:
        value = None if value is None or value > _HIGHEST_TRIGGER else value
        wanted = f"a share of plan up to {_HIGHEST_TRIGGER:.0%}, such as 0.9 or 90%, or none"
    if value is None:
        raise InputError(f"--term {name} must be {wanted}; it is “{text}”.")
    return value


def _with_timing(project: Project, values: dict[str, Any]) -> Project:
    phases = []
    for phase in project.phases:
        names = {term: f"{phase.name}:{term}" for term in _TIMING}
        given = {term: values[name] for term, name in names.items() if name in values}
        phases.append(replace(phase, **given))
    return replace(project, phases=phases)


def _with_penalties(project: Project, values: dict[str, Any]) -> Project:
    """A penalty that names no phase is set at every gate."""
    phase_names = [phase.name for phase in project.phases]
    for name, amount in values.items():
        named_phase, _, term = name.rpartition(":")
        if term != _PENALTY:
            continue
        if named_phase:
            checks.one_of(f"The phase of --term {name}", named_phase, phase_names)
        for index, phase_name in enumerate(phase_names):
            if not named_phase or named_phase == phase_name:
                project = change_phase(project, index, stop_penalty=amount)
    return project


def _changed(kind: type[_Terms], old: _Terms | None, values: dict[str, Any]) -> _Terms | None:
    """The old terms with the values that are theirs, or else new terms from those values alone."""
    prefix = _PREFIXES[kind]
    given = {}
    missing = []
    for field in fields(kind):
        name = prefix + field.name
        if name in values:
            given[field.name] = values[name]
        elif field.default is MISSING:
            missing.append(name)
    if not given:
        return old
    if old:
        return replace(old, **given)
    if missing:
        raise InputError(f"{kind.__name__} also needs --term for {' and '.join(missing)}.")
    return kind(**given)
