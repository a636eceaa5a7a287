"""Editors for the rate, the WACC, volatility, payout and the two errors."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from valuation.content.elements.names import DRIVER_NAMES
from valuation.content.inputs.assumptions import BUILD_UP_NAMES, general_inputs
from valuation.content.inputs.market import RATE_IS_IDLE
from valuation.content.sensitivity.what_ifs import REFERENCES
from valuation.model.inputs.definitions import SUSPECT_RATE, SUSPECT_SHARE
from valuation.model.inputs.drivers import CAPITAL_ERROR, DRIVERS, Driver
from valuation.model.inputs.market import Market, WaccBuildUp, WaccLine
from valuation.pricing.curves import StepCurve, ZeroCurve
from valuation.ui.components.form import group
from valuation.ui.display import remark
from valuation.ui.editors import fields
from valuation.ui.editors.curves import Column, curve_table
from valuation.ui.editors.declared import declared_field
from valuation.ui.state.bindings import Binding, at, written
from valuation.ui.state.current import current
from valuation.workspace import Workspace

_CURVE_YEARS = (1.0, 2.0, 5.0, 10.0, 20.0, 30.0)
_PERIOD_ENDS = (5, 10)
_LINE_NAMES = {"intercept": "Intercept", "slope": "Slope"}


class _Kind(NamedTuple):
    """A form that a driver can take, and how to start one from the present level."""

    name: str
    start: Callable[[float], Any]


def rate(market: Market) -> None:
    """The risk-free rate, flat or as a zero curve."""

    def level_curve(level: float) -> ZeroCurve:
        return ZeroCurve(_CURVE_YEARS, [level] * len(_CURVE_YEARS))

    _choose_kind("rate", {float: _Kind("Flat", float), ZeroCurve: _Kind("Zero curve", level_curve)})
    if isinstance(market.rate, ZeroCurve):
        names = {"annual": "Annually", "continuous": "Continuously"}
        fields.choice("Quotes compound", at("project.market.rate.compounding"), names, buttons=True)
        curve_table(
            "rate",
            times=Column("maturities", "Maturity (years)"),
            levels=Column("rates", "Zero rate (%)"),
        )
    else:
        _flat("rate")
    if market.has_fixed_wacc:
        remark(f"{RATE_IS_IDLE} The WACC tab can tie the WACC to the rate.")


def wacc(market: Market) -> None:
    """The WACC: fixed, a line in the risk-free rate, or built up from its parts."""

    def line(level: float) -> WaccLine:
        return WaccLine(intercept=round(level - market.headline("rate"), 10), slope=1.0)

    kinds = {
        float: _Kind("Fixed", float),
        WaccLine: _Kind("A line in the rate", line),
        WaccBuildUp: _Kind("Built up", lambda _: WaccBuildUp()),
    }
    _choose_kind("wacc", kinds)
    if isinstance(market.wacc, float):
        _flat("wacc")
        return
    labels = _LINE_NAMES if isinstance(market.wacc, WaccLine) else BUILD_UP_NAMES
    with group("wacc-parts", "row"):
        for field, label in labels.items():
            kind: fields.NumberKind = "number" if field in ("beta", "slope") else "percent"
            suspect = SUSPECT_SHARE if field in ("gearing", "tax") else SUSPECT_RATE
            binding = at(f"project.market.wacc.{field}")
            fields.number(label, binding, kind, step=0.1, suspect_below=suspect)
    described = general_inputs(current().project)[DRIVER_NAMES["wacc"]]
    remark(f"Nominal WACC: {described}.")


def by_period(market: Market, driver: Driver) -> None:
    """The volatility or the payout, flat or with a level for each period."""

    def level_steps(level: float) -> StepCurve:
        return StepCurve(_PERIOD_ENDS, [level] * len(_PERIOD_ENDS))

    _choose_kind(driver, {float: _Kind("Flat", float), StepCurve: _Kind("By period", level_steps)})
    if market.varies(driver):
        curve_table(
            driver,
            times=Column("times", "Up to (years from valuation)"),
            levels=Column("values", f"{DRIVER_NAMES[driver]} (%)"),
        )
        remark("The last level holds on after its period.")
    else:
        _flat(driver)


def forecast_error() -> None:
    declared_field(DRIVERS["forecast_error"], at("project.market.forecast_error"))


def capital_error() -> None:
    declared_field(CAPITAL_ERROR, at("project.market.capital_error"))


def _flat(driver: Driver) -> None:
    binding = at(f"project.market.{driver}")
    references = REFERENCES.get(driver)
    label = entered_as("A year", driver)
    suspect = DRIVERS[driver].suspect_below
    fields.number(
        label,
        binding,
        "percent",
        step=0.25,
        suspect_below=suspect,
        references=references,
        width=320,
    )


def entered_as(label: str, driver: Driver) -> str:
    """A real WACC on nominal flows would overstate the value, so its label says which it is."""
    return f"{label} (nominal)" if driver == "wacc" else label


def _choose_kind(driver: Driver, kinds: Mapping[type, _Kind]) -> None:
    """A curve or a formula comes back with its figures. A flat level starts where they stand."""
    session = current()
    path = f"project.market.{driver}"

    def change(workspace: Workspace, kind: type) -> Workspace:
        market = workspace.project.market
        if isinstance(getattr(market, driver), kind):
            return workspace
        session.discard_drafts(path)
        chosen = workspace.set_aside.of_kind(driver, kind)
        if chosen is None:
            chosen = kinds[kind].start(round(market.headline(driver), 6))
        return workspace.with_market(written(market, driver, chosen))

    binding = Binding(f"kind-of-{driver}", type(at(path).value), change)
    names = {held_as: kind.name for held_as, kind in kinds.items()}
    fields.choice(DRIVER_NAMES[driver], binding, names, buttons=True, help=DRIVERS[driver].meaning)
