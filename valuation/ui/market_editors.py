"""Editors for the rate, the WACC, volatility and payout."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import streamlit as st

from valuation.content import figures
from valuation.content.assumptions import BUILD_UP_NAMES, general_inputs
from valuation.content.terms import DRIVER_MEANINGS, DRIVER_NAMES
from valuation.model.cases import Driver
from valuation.model.market import Market, WaccBuildUp, WaccLine
from valuation.pricing.curves import StepCurve, ZeroCurve
from valuation.ui import fields
from valuation.ui.display import remark
from valuation.ui.editor import Column, Edits, cell_number, edit_table
from valuation.ui.fields import Binding, at
from valuation.ui.sidebar import remember_market
from valuation.ui.state import current
from valuation.workspace import Workspace

_CURVE_YEARS = (1.0, 2.0, 5.0, 10.0, 20.0, 30.0)


def rate(market: Market) -> None:
    def curve(level: float) -> ZeroCurve:
        return ZeroCurve(_CURVE_YEARS, [level] * len(_CURVE_YEARS))

    _kind("rate", {float: ("Flat", float), ZeroCurve: ("Zero curve", curve)})
    if isinstance(market.rate, ZeroCurve):
        names = {"annual": "Annually", "continuous": "Continuously"}
        fields.choice("Quotes compound", at("project.market.rate.compounding"), names, buttons=True)
        _points("rate", ("maturities", "rates"), ("Maturity (years)", "Zero rate (%)"))
    else:
        _flat("rate")


def wacc(market: Market) -> None:
    def line(level: float) -> WaccLine:
        return WaccLine(round(level - market.headline("rate"), 10), 1.0)

    kinds: dict[type, tuple[str, Callable[[float], Any]]] = {
        float: ("Fixed", float),
        WaccLine: ("A line in the rate", line),
        WaccBuildUp: ("Built up", lambda _: WaccBuildUp()),
    }
    _kind("wacc", kinds)
    if isinstance(market.wacc, float):
        _flat("wacc")
        return
    labels = (
        {"intercept": "Intercept", "slope": "Slope"}
        if isinstance(market.wacc, WaccLine)
        else BUILD_UP_NAMES
    )
    with st.container(horizontal=True):
        for field, label in labels.items():
            ratio = field in ("beta", "slope")
            with st.container(width=180):
                fields.number(
                    label,
                    at(f"project.market.wacc.{field}"),
                    "number" if ratio else "percent",
                    step=0.1,
                )
    remark(f"WACC: {general_inputs(current().project)[DRIVER_NAMES['wacc']]}.")


def by_period(market: Market, driver: Driver) -> None:
    _kind(
        driver,
        {
            float: ("Flat", float),
            StepCurve: ("By period", lambda level: StepCurve([5, 10], [level] * 2)),
        },
    )
    if market.varies(driver):
        titles = "Up to (years from valuation)", f"{DRIVER_NAMES[driver]} (%)"
        _points(driver, ("times", "values"), titles)
        remark("The last level holds on after its period.")
    else:
        _flat(driver)


def _flat(driver: Driver) -> None:
    fields.number("A year", at(f"project.market.{driver}"), "percent", step=0.25)


def _kind(driver: Driver, kinds: Mapping[type, tuple[str, Callable[[float], Any]]]) -> None:
    """Each kind has a name, and a way to start one from the present level."""
    session, path = current(), f"project.market.{driver}"
    remember_market(driver)

    def change(workspace: Workspace, kind: type) -> Workspace:
        level = round(workspace.project.market.headline(driver), 6)
        remembered = None if kind is float else session.view.get(f"{driver}:{kind.__name__}")
        session.discard_drafts(path)
        return fields.setting(path, remembered or kinds[kind][1](level))(workspace)

    binding = Binding(f"kind-of-{driver}", type(at(path).value), change)
    names = {kind: name for kind, (name, _) in kinds.items()}
    fields.choice(
        f"**{DRIVER_NAMES[driver]}**", binding, names, buttons=True, help=DRIVER_MEANINGS[driver]
    )


def _points(driver: Driver, parts: tuple[str, str], titles: tuple[str, str]) -> None:
    path = f"project.market.{driver}"

    def points(workspace: Workspace) -> list[list[float]]:
        columns = (fields.read(workspace, f"{path}.{part}") for part in parts)
        return [list(point) for point in zip(*columns, strict=True)]

    def with_points(workspace: Workspace, rows: list[list[float]]) -> Workspace:
        columns = dict(zip(parts, zip(*sorted(rows), strict=True), strict=True))
        return fields.setting(path, replace(fields.read(workspace, path), **columns))(workspace)

    def change(workspace: Workspace, cells: Edits) -> Workspace:
        rows = points(workspace)
        for (row, column), cell in cells.items():
            name = f"Row {row + 1}: {titles[column]}"
            rows[row][column] = cell_number(name, cell, percent=column == 1)
        changed = with_points(workspace, rows)
        if rows != sorted(rows):  # the rows change places, so the editor must start afresh
            current().epoch += 1
        return changed

    rows = points(current().workspace)
    shown = [[figures.exact(time), figures.exact(round(level * 100, 6))] for time, level in rows]
    edit_table(f"{path}.points", [Column(title) for title in titles], shown, change)
    with st.container(horizontal=True):
        more = [rows[-1][0] + 5, rows[-1][1]]
        fields.action("Add a row", f"add-{driver}", lambda w: with_points(w, [*points(w), more]))
        fields.action(
            "Remove the last",
            f"drop-{driver}",
            lambda w: with_points(w, points(w)[:-1] or rows),
            disabled=len(rows) == 1,
        )
