"""The commands' names, flags and help."""

import argparse
from collections.abc import Sequence
from typing import NoReturn

from valuation.about import PRODUCT, VERSION
from valuation.checks import InputError
from valuation.cli import terms
from valuation.files.options import add_flags
from valuation.files.saved.examples import EXAMPLES
from valuation.reports.formats import SUFFIXES
from valuation.workspace import DECIDERS

# The fields of Market that a flag can replace, each with its help.
MARKET_OVERRIDES = {
    "rate": "a flat risk-free rate",
    "volatility": "a flat volatility",
    "wacc": "a fixed, nominal WACC",
    "forecast_error": "the error in the forecast of demand",
    "capital_error": "the error in each phase's capital cost",
}
_MARKET_FLAGS = {field: f"--{field.replace('_', '-')}" for field in MARKET_OVERRIDES}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        """Refuse a flag as any other input is refused, in one line."""
        raise InputError(f"{message}. See “{self.prog} --help”.")


def parse(arguments: Sequence[str]) -> argparse.Namespace:
    """The options. Their ``command`` is the command's name, or None to open the dashboard."""
    return _parser().parse_args(_with_levels_joined(arguments))


def _parser() -> _Parser:
    parser = _Parser(
        prog="concession",
        description=f"With no command, opens the {PRODUCT} dashboard.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"{PRODUCT} {VERSION}")
    parser.add_argument(
        "--host", default="127.0.0.1", help="address to listen on (default: this machine only)"
    )
    parser.add_argument(
        "--port", type=int, help="port to listen on (default: the first free from 8501)"
    )
    parser.set_defaults(command=None, side=None)
    commands = parser.add_subparsers(title="commands")

    def add_command(name: str, purpose: str) -> argparse.ArgumentParser:
        command = commands.add_parser(name, help=purpose, description=purpose, allow_abbrev=False)
        command.set_defaults(command=name)
        _add_project_flags(command)
        return command

    value = add_command("value", "print a summary")
    _add_side(value)
    value.add_argument("--json", action="store_true", help="as JSON")

    table = add_command("table", "print NPV and compound value by rate and volatility, as CSV")
    table.add_argument(
        "--measure",
        choices=["compound", "contract", "staged"],
        default="compound",
        help="the last column",
    )

    least = add_command(
        "terms", "print the least terms that work and rank the bids, or rebalance a running deal"
    )
    least.add_argument("--json", action="store_true", help="as JSON")

    report = add_command("report", "write a report")
    _add_side(report)
    report.add_argument(
        "-o", "--output", required=True, metavar="FILE", help=f"ends in {', '.join(SUFFIXES)}"
    )
    report.add_argument(
        "--scenario",
        action="append",
        default=[],
        metavar="NAME",
        help="include this saved scenario (default: none); repeatable",
    )
    report.add_argument(
        "--bid",
        action="append",
        default=[],
        metavar="NAME",
        help="include this saved bid (default: none); repeatable",
    )
    report.add_argument(
        "--no-appendix", action="store_true", help="leave it out of a paper, a deck or a page"
    )
    return parser


def _add_side(command: argparse.ArgumentParser) -> None:
    command.add_argument(
        "--side",
        choices=DECIDERS,
        help="whose brief to open with (default: as the project is saved)",
    )


def _add_project_flags(command: argparse.ArgumentParser) -> None:
    """Those that every command has: the source, changes to it, and how to read it."""
    command.add_argument(
        "source",
        metavar="SOURCE",
        help=f"a saved project, a report, a cash-flow file or one of {', '.join(EXAMPLES)}",
    )
    for field, meaning in MARKET_OVERRIDES.items():
        command.add_argument(
            _MARKET_FLAGS[field], type=_fraction, help=f"{meaning}, as 0.05 or 5%%"
        )
    command.add_argument(
        "--valuation-year",
        type=int,
        metavar="YEAR",
        help="value it in this year; in a year after its signing the concession is running",
    )
    command.add_argument(
        "--actual",
        action="append",
        default=[],
        type=_actual,
        metavar="YEAR=SHARE",
        help="a year's actual demand as a share of plan, as 2035=0.85 or 2035=85%%; repeatable",
    )
    command.add_argument(
        "--decided",
        action="append",
        default=[],
        type=_decided,
        metavar="PHASE=YEAR",
        help="the year in which it was decided to build a phase; repeatable",
    )
    command.add_argument(
        "--dropped", metavar="PHASE", help="a phase that was dropped, with all after it"
    )
    command.add_argument(
        "--term",
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help=f"set one of {', '.join([*terms.NAMES, *terms.PHASE_PATTERNS])}; repeatable. "
        "A trigger is a share of plan, or a volume with one demand. obliged and unavoidable are "
        "true or false. none clears any of these three, a latest year, "
        "a budget or a rate of the grantor's",
    )
    add_flags(command)


def _with_levels_joined(arguments: Sequence[str]) -> list[str]:
    """argparse would take the -1% of “--rate -1%” for a flag."""
    joined: list[str] = []
    for argument in arguments:
        if joined and joined[-1] in _MARKET_FLAGS.values():
            joined[-1] += f"={argument}"
        else:
            joined.append(argument)
    return joined


def _fraction(text: str) -> float:
    value = terms.read_fraction(text)
    if value is None:
        raise argparse.ArgumentTypeError(f"“{text}” is not a number such as 0.05 or 5%")
    return value


def _actual(text: str) -> tuple[int, float]:
    year, _, share = text.partition("=")
    if not (year.strip().isdecimal() and share):
        raise argparse.ArgumentTypeError(f"“{text}” is not a year and a share, such as 2035=85%")
    return int(year), _fraction(share)


def _decided(text: str) -> tuple[str, int]:
    phase, _, year = text.rpartition("=")
    if not (phase and year.strip().isdecimal()):
        raise argparse.ArgumentTypeError(f"“{text}” is not a phase and a year, such as Pier=2038")
    return phase.strip(), int(year)
