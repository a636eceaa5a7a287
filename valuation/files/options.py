"""Answers to what a file leaves open, and the command-line flags that give them."""

import argparse
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from valuation import checks
from valuation.checks import InputError, settle
from valuation.files.notation.vocabulary import ROLES, Role
from valuation.workspace.picks import MAX_PICKS

_PAIRS = {"column": ("roles", "HEADING=ROLE"), "phase": ("phases", "NAME=PHASE")}
_SINGLES = ("sheet", "encoding", "decimal", "hidden")
_SWITCHES = ("blanks_as_zero", "ignore_cost_signs")


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """Answers to what a file leaves open. None asks the reader to work it out."""

    sheet: str | None = None
    encoding: str | None = None
    decimal: Literal[".", ","] | None = None
    # Cash flows
    roles: Mapping[str, Role] = field(default_factory=dict)  # by column heading or item
    blanks_as_zero: bool = False
    ignore_cost_signs: bool = False
    phases: Mapping[str, str] = field(default_factory=dict)  # the phase that a name stands for
    hidden: Literal["count", "skip"] | None = None
    picks: Sequence[str] = ()  # each "[PHASE:]ROLE=CELLS@WHEN"; nothing else is then counted
    # Histories
    day_first: bool | None = None
    price_column: str | None = None
    yields_in_percent: bool | None = None

    def __post_init__(self) -> None:
        checks.one_of("decimal", self.decimal, (".", ",", None))
        checks.one_of("hidden", self.hidden, ("count", "skip", None))
        picks = (self.picks,) if isinstance(self.picks, str) else self.picks
        settle(self, picks=checks.entries("The list of picks", picks, MAX_PICKS))
        for pick in self.picks:
            checks.text("Each pick", pick)
        for name in ("sheet", "encoding", "price_column"):
            if getattr(self, name):
                checks.text(name, getattr(self, name))
        for heading, role in self.roles.items():
            checks.one_of(f"The role of “{heading}”", role, ROLES)
        for name, phase in self.phases.items():
            checks.label(f"The phase for “{name}”", phase)


def answered(options: ReadOptions, answer: Mapping[str, Any]) -> ReadOptions:
    """An answer adds to the roles and phases that were given, and replaces anything else."""
    merged: dict[str, Any] = {
        name: {**getattr(options, name), **value} if isinstance(value, Mapping) else value
        for name, value in answer.items()
    }
    return replace(options, **merged)


def add_flags(parser: argparse.ArgumentParser) -> None:
    flag = parser.add_argument_group("reading a cash-flow file").add_argument
    repeated: dict[str, Any] = {"action": "append", "default": []}
    flag(
        "--pick",
        metavar="[PHASE:]ROLE=CELLS@WHEN",
        help="count these cells, as in revenue=Model!E12:AC12@Model!E4:AC4. ROLE is revenue, "
        "fixed_revenue, capital, operating, variable, cost or net. Give one for each line of cash.",
        **repeated,
    )
    flag("--sheet", help="the workbook's sheet")
    flag("--encoding", help="such as utf-8, big5, gbk or cp1252")
    flag("--decimal", choices=(".", ","), metavar="MARK", help="the decimal mark: . or ,")
    flag("--column", metavar=_PAIRS["column"][1], help=f"ROLE is {', '.join(ROLES)}", **repeated)
    flag("--phase", metavar=_PAIRS["phase"][1], help="read a name as this phase", **repeated)
    flag("--hidden", choices=("count", "skip"), help="what to do with hidden cells and sheets")
    flag("--blanks-as-zero", action="store_true", help="read gaps in a line as zero")
    flag("--ignore-cost-signs", action="store_true", help="read every cost as paid out")


def from_arguments(given: argparse.Namespace) -> ReadOptions:
    fields = {name: getattr(given, name) for name in (*_SINGLES, *_SWITCHES)}
    for flag, (name, form) in _PAIRS.items():
        if unpaired := [pair for pair in getattr(given, flag) if "=" not in pair]:
            raise InputError(f"--{flag} takes {form}, not “{unpaired[0]}”.")
        fields[name] = dict(pair.rsplit("=", 1) for pair in getattr(given, flag))
    return ReadOptions(picks=given.pick, **fields)


def as_flags(options: ReadOptions) -> list[str]:
    flags = [f"--{name}={value}" for name in _SINGLES if (value := getattr(options, name))]
    for flag, (name, _) in _PAIRS.items():
        flags += [f"--{flag}={key}={value}" for key, value in getattr(options, name).items()]
    flags += [f"--{name.replace('_', '-')}" for name in _SWITCHES if getattr(options, name)]
    return flags + [f"--pick={pick}" for pick in options.picks]


def from_flags(flags: Sequence[str]) -> ReadOptions:
    parser = argparse.ArgumentParser(add_help=False, allow_abbrev=False, exit_on_error=False)
    add_flags(parser)
    try:
        return from_arguments(parser.parse_known_args(flags)[0])
    except argparse.ArgumentError as error:
        raise InputError(f"The saved answers cannot be read: {error}.") from None
