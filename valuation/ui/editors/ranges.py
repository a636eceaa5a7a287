"""Editors for the heatmap's axes, the tornado's swings and the simulation's size."""

from dataclasses import replace
from functools import partial
from typing import Literal, TypeAlias

from valuation.content.elements.names import DRIVER_NAMES, in_sentence, map_measure_names
from valuation.model.inputs.drivers import DRIVERS, Driver
from valuation.model.inputs.levels import is_term, shown_drivers
from valuation.model.inputs.measures import MapMeasure
from valuation.ui.components.form import group
from valuation.ui.editors import fields
from valuation.ui.editors.declared import number_kind
from valuation.ui.editors.what_ifs import delayed_phase
from valuation.ui.state.bindings import Binding, at, setting, written
from valuation.ui.state.current import current
from valuation.workspace import Workspace

Side: TypeAlias = Literal["rows", "columns"]

_PART_WORDS = {"start": "from", "stop": "to", "step": "step"}


def measure() -> None:
    """What the heatmap shows."""
    session = current()

    def change(workspace: Workspace, chosen: MapMeasure) -> Workspace:
        changed = workspace.with_measure(chosen)
        if changed.sensitivity.rows != workspace.sensitivity.rows:
            rows, columns = (in_sentence(DRIVER_NAMES[own]) for own in changed.heatmap_drivers)
            session.notice = f"The axes are now {rows} and {columns}, which move this figure more."
        return changed

    workspace = session.workspace
    binding = Binding("sensitivity.measure", workspace.sensitivity.measure, change)
    fields.choice("Value shown", binding, map_measure_names(workspace))


def driver(label: str, side: Side) -> None:
    """The driver on one side of the heatmap. Choosing the other side's swaps the two."""
    other_side: Side = "columns" if side == "rows" else "rows"

    def change(workspace: Workspace, chosen: Driver) -> Workspace:
        before = workspace.heatmap_drivers
        after = {side: chosen}
        if chosen == getattr(before, other_side):
            after[other_side] = getattr(before, side)
        return workspace.with_heatmap(**after)

    workspace = current().workspace
    shown: Driver = getattr(workspace.heatmap_drivers, side)
    offered = shown_drivers(workspace.project, workspace.sensitivity.measure)
    if workspace.wacc_stands_for_rate:
        offered = [each for each in offered if each != "rate"]
    # A saved project may have an axis that is no longer offered.
    names = {each: DRIVER_NAMES[each] for each in (*offered, shown)}
    binding = Binding(f"sensitivity.{side}", shown, change)
    fields.choice(label, binding, names, help=DRIVERS[shown].meaning)


def ranges(workspace: Workspace) -> None:
    """The start, stop and step of each of the heatmap's two axes."""

    def change(driver: Driver, part: str, workspace: Workspace, level: float) -> Workspace:
        axis = written(workspace.axis(driver), part, float(level))
        span = axis.stop - axis.start
        if part != "step" and 0 < span < axis.step:  # a narrow range must not wait for its step
            axis = replace(axis, step=1.0 if DRIVERS[driver].in_years else round(span / 10, 12))
        return workspace.with_axis(axis)

    with group("ranges", "row"):
        for driver in workspace.heatmap_drivers:
            for part, word in _PART_WORDS.items():
                level = getattr(workspace.axis(driver), part)
                binding = Binding(f"range.{driver}.{part}", level, partial(change, driver, part))
                fields.number(
                    f"{DRIVER_NAMES[driver]} {word}", binding, number_kind(DRIVERS[driver])
                )
        if "delay" in workspace.heatmap_drivers:
            delayed_phase(workspace)
        usual = setting("sensitivity.ranges", ())
        fields.action("Back to the usual ranges", "usual-ranges", usual, outdates="range.")


def swings(workspace: Workspace) -> None:
    """How far the tornado moves each driver. The terms share one swing."""
    with group("swings", "row"):
        for driver in shown_drivers(workspace.project):
            if is_term(driver):
                continue
            declared = DRIVERS[driver]
            label = f"Swing of {in_sentence(declared.name)}"
            if declared.in_years:
                label += " (years)"
            size = workspace.sensitivity.swings.size(driver)
            binding = replace(at(f"sensitivity.swings.{driver}"), value=size)
            fields.number(label, binding, number_kind(declared))
        if workspace.project.has_terms:
            fields.number("Swing of each term (points)", at("sensitivity.swings.terms"), "percent")
        delayed_phase(workspace)


def simulation() -> None:
    """The number of simulated paths, and their seed."""
    fields.number("Paths", at("simulation.paths"), "whole", step=50_000)
    fields.number("Seed", at("simulation.seed"), "whole")
