"""What each command does. What only one of them needs is imported there, to start fast."""

import argparse
import gc
import os
import sys
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from valuation.checks import InputError
from valuation.cli import terms
from valuation.cli.parser import MARKET_OVERRIDES, parse
from valuation.cli.value_json import value_json
from valuation.cli.value_text import value_text
from valuation.content.answer import cautions
from valuation.content.contract.term_cautions import term_cautions
from valuation.content.elements.blocks import Table, Text
from valuation.content.sensitivity.what_ifs import what_if_caution
from valuation.drawing.terminal import block_text
from valuation.files.loading import Loaded, load, write_file
from valuation.files.options import ReadOptions, as_flags, from_arguments
from valuation.financing.funding import funding_plan
from valuation.heatmaps import sensitivity_table
from valuation.model.editing.actuals import with_actual_demand, with_actuals
from valuation.model.inputs.actuals import Actuals
from valuation.model.inputs.project import Project
from valuation.model.sensitivity.axes import (
    PUBLISHED_RATES,
    PUBLISHED_VOLATILITIES,
    Axis,
)
from valuation.reports.formats import SUFFIXES, render
from valuation.workspace import Workspace
from valuation.workspace.picks import Pick

_LEFT_OUT = "The saved {0}s are left out. Name each one that you want with --{0}."


def value(options: argparse.Namespace) -> None:
    """Print the verdict and the figures behind it, as text or as JSON."""
    loaded = _load(options)
    workspace = loaded.workspace
    remarks = cautions.cautions(workspace)
    plan = None
    try:
        if funding := workspace.case_funding:
            plan = funding_plan(workspace.case, funding)
    except InputError as error:  # the values do not depend on it
        remarks.append(Text("The funding could not be computed", [str(error)], caution=True))
    if options.json:
        print(value_json(loaded, plan, remarks))
        _print_review(loaded)
    else:
        print(value_text(workspace, plan, [*remarks, *_review(loaded)]))
    _print_notes(loaded.notes)


def table(options: argparse.Namespace) -> None:
    """Print the published table's rates and volatilities, with the values at each, as CSV."""
    loaded = _load(options)
    rates = _narrowed(PUBLISHED_RATES, options.rate)
    volatilities = _narrowed(PUBLISHED_VOLATILITIES, options.volatility)
    values = sensitivity_table(loaded.workspace.case, rates, volatilities, measure=options.measure)
    print(values.to_csv(index=False, float_format="%.12g", lineterminator="\n"), end="")
    notes = _case_notes(loaded.workspace)
    _print_review(loaded)
    _print_notes([*loaded.notes, *notes])


def least_terms(options: argparse.Namespace) -> None:
    """Print the least terms that work and the ranking of the saved bids, as text or as JSON."""
    from valuation.cli.least_terms import terms_json, terms_text

    loaded = _load(options)
    print((terms_json if options.json else terms_text)(loaded.workspace))
    _print_review(loaded)
    _print_notes([*loaded.notes, *_case_notes(loaded.workspace)])


def report(options: argparse.Namespace) -> None:
    """Write a report, in the format that its name ends in."""
    from threadpoolctl import threadpool_limits

    from valuation.drawing.fonts import coverage
    from valuation.reports.contents import Report

    suffix = Path(options.output).suffix.lower()
    if suffix not in SUFFIXES:
        raise InputError(f"The report's name must end in {', '.join(SUFFIXES)}: {options.output}")
    loaded = _load(options)
    workspace = loaded.workspace.with_scenarios_named(options.scenario, options.bid)
    contents = Report(workspace, with_appendix=not options.no_appendix)
    if os.path.realpath(options.output) == os.path.realpath(options.source):
        raise InputError(
            f"The report would overwrite its source, {options.source}. Choose another name."
        )
    gc.set_threshold(100_000)  # collect less often, since the process ends soon
    with threadpool_limits(1):
        write_file(options.output, render(contents, suffix))
    print(f"Wrote {options.output}")
    notes = _case_notes(workspace)
    if suffix in (".pdf", ".zip") and (missing_fonts := coverage(contents.project_file).warning):
        notes.append(missing_fonts)
    if loaded.workspace.saved and not options.scenario:
        notes.append(_LEFT_OUT.format("scenario"))
    if loaded.workspace.bids and not options.bid:
        notes.append(_LEFT_OUT.format("bid"))
    _print_review(loaded)
    _print_notes([*loaded.notes, *notes])


def serve(options: argparse.Namespace) -> None:
    """Open the dashboard."""
    from valuation.ui import server

    server.serve(options.host, options.port)


def suggestion(arguments: Sequence[str], picks: Sequence[Pick], reading: ReadOptions) -> str:
    """The lines that the reader suggests, and the same command with flags that confirm them."""
    from valuation.content.inputs.imports import command, suggested_table, to_confirm

    given = as_flags(_reading(parse(arguments)))
    flags = [flag for flag in as_flags(reading) if flag not in given]
    end = arguments.index("--") if "--" in arguments else len(arguments)
    again = command(arguments[:end], flags, arguments[end:])
    return f"\n{block_text(suggested_table(picks))}\n\n{to_confirm(reading)}\n\n{again}"


def _reading(options: argparse.Namespace) -> ReadOptions:
    return replace(from_arguments(options), unavoidable=terms.unavoidable_phases(options.term))


def _load(options: argparse.Namespace) -> Loaded:
    """The source, with the market levels and the terms that the flags give."""
    loaded = load(options.source, _reading(options))
    flags = {field: getattr(options, field) for field in MARKET_OVERRIDES}
    levels = {field: level for field, level in flags.items() if level is not None}
    project = loaded.workspace.project
    project = replace(project, market=replace(project.market, **levels))
    workspace = replace(
        loaded.workspace, project=project, side=options.side or loaded.workspace.side
    )
    workspace = terms.with_terms(workspace, options.term)
    project = _with_what_happened(workspace.project, options)
    return replace(loaded, workspace=replace(workspace, project=project))


def _with_what_happened(project: Project, options: argparse.Namespace) -> Project:
    """With the valuation year and the actuals that the flags give, added to any that are saved."""
    if options.valuation_year is not None:
        project = replace(project, valuation_year=options.valuation_year)
    if not (options.actual or options.decided or options.dropped):
        return project
    project = with_actual_demand(project, dict(options.actual))
    if not project.is_running:
        raise InputError(
            f"Nothing has happened yet in {project.valuation_year}, the valuation year. Give a "
            "later one with --valuation-year."
        )
    for phase, year in options.decided:
        if year > project.valuation_year:
            raise InputError(
                f"{phase} cannot have been decided in {year}, which is after the valuation year, "
                f"{project.valuation_year}."
            )
    saved = project.actuals or Actuals()
    decided = {**saved.decided, **dict(options.decided)}
    return with_actuals(project, decided=decided, dropped=options.dropped or saved.dropped)


def _narrowed(axis: Axis, level: float | None) -> Axis:
    """To the one level that a flag gives, if it gives one."""
    return axis if level is None else Axis(axis.driver, start=level, stop=level, step=1)


def _review(loaded: Loaded) -> Sequence[Text | Table]:
    """How a cash-flow file was read. A saved project has nothing to review."""
    if not loaded.imported:
        return []
    from valuation.content.inputs.imports import review

    return review(loaded.imported)


def _case_notes(workspace: Workspace) -> list[str]:
    """What the reader of a table or a report must know of the case."""
    notes = []
    if what_if := what_if_caution(workspace):
        notes.append(" ".join([f"{what_if.title}.", *what_if.paragraphs]))
    for caution in (*term_cautions(workspace), cautions.assumed_defaults(workspace.project)):
        if caution:
            notes.append(" ".join(caution.paragraphs))
    return notes


# These two go to standard error, and last, so that output stays clean and a failure is one message.


def _print_review(loaded: Loaded) -> None:
    if loaded.imported:
        print("\n\n".join(map(block_text, _review(loaded))), file=sys.stderr)


def _print_notes(notes: Sequence[str]) -> None:
    for note in notes:
        print(f"Note: {note}", file=sys.stderr)
