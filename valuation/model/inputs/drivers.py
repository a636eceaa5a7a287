"""Every driver and contract term, declared once, in the order in which pages list them.

The checks, the sidebar, the Contract page, axes, the tornado, break-evens, the command line and the
reports all read these declarations.
"""

from typing import Literal, TypeAlias, get_args

from valuation.checks import MAX_YEARS
from valuation.model.inputs.definitions import (
    SUSPECT_SHARE,
    Definition,
    Group,
    Limits,
    Lines,
    Payment,
    Range,
)
from valuation.model.inputs.kinds import COST_KINDS, REVENUE_KINDS, RUNNING_KINDS
from valuation.model.inputs.measures import GRANTOR_MEASURES, MAP_MEASURES, METHODS, MapMeasure

Driver: TypeAlias = Literal[
    "rate",
    "wacc",
    "volatility",
    "payout",
    "revenue",
    "cost",
    "delay",
    "length",
    "tariff",
    "demand",
    "capital",
    "operating",
    "floor",
    "cap",
    "shared_above_cap",
    "band_years",
    "royalty",
    "capital_grant",
    "grant",
    "stop_penalty",
    "tax_rate",
    "depreciation_years",
    "holiday",
    "late_opening",
    "forecast_error",
    "fee_share",
    "payment_share",
    "tax_share",
    "grantor_rate",
    "comparison_rate",
    "capital_overrun",
    "running_overrun",
]
DRIVER_KEYS: tuple[Driver, ...] = get_args(Driver)

_SHARE = Limits(0.0, 1.0)
_CHANGE = Limits(-1, 10)
_NONE_TO_ALL = Range(0.0, 1.0, 0.05)
_YEARS = Limits(0, MAX_YEARS)
_SALES = Lines(("revenue",), "No revenue follows demand.")
_CAPITAL = Lines(("capital",), "No cost line is of the kind Capital.")
_OPERATING = Lines(("operating",), "No cost line is of the kind Operating.")
_WITH_BAND: tuple[MapMeasure, ...] = ("npv", *METHODS, *GRANTOR_MEASURES, "least_dscr")
_ALL_BUT_COVER = tuple(measure for measure in MAP_MEASURES if measure != "least_dscr")

DRIVERS: dict[Driver, Definition] = {
    "rate": Definition(
        name="Risk-free rate",
        meaning="What a safe government bond earns in a year, compounded continuously.",
        subject="The risk-free rate",
        group="market",
        unit="yearly",
        limits=Limits(-0.10, 0.50),
        usual=Range(0.01, 0.07, 0.002),  # as in the published tables
        step=0.0025,
        slider=Range(0, 0.1, 0.001),
        blank=None,
        suspect_below=0.001,
        counts_in=_ALL_BUT_COVER,
    ),
    "wacc": Definition(
        name="WACC",
        meaning="The yearly return that lenders and shareholders ask for. It is nominal: it "
        "includes inflation, as the cash flows must. It discounts the NPV and the staged value.",
        subject="The WACC",
        plain_name="a required return (WACC)",
        group="market",
        unit="yearly",
        limits=Limits(-0.10, 1.00),
        usual=Range(0.03, 0.12, 0.0025),
        step=0.0025,
        slider=Range(0.01, 0.16, 0.001),
        blank=None,
        suspect_below=0.005,
        counts_in=_ALL_BUT_COVER,
    ),
    "volatility": Definition(
        name="Volatility",
        meaning="How far demand typically swings in a year.",
        subject="Volatility",
        plain_name="yearly swings in demand (volatility)",
        group="market",
        unit="yearly",
        limits=Limits(0.0, 3.00),
        usual=Range(0.10, 0.60, 0.01),  # as in the published tables
        step=0.01,
        slider=Range(0, 0.6, 0.005),
        blank=None,
        suspect_below=0.01,
        counts_in=_ALL_BUT_COVER,
    ),
    "forecast_error": Definition(
        name="Forecast error",
        meaning="How far demand typically misses its forecast when the first phase opens. "
        "Later gates know by how much.",
        subject="The forecast error",
        plain_name="a forecast error",
        group="market",
        unit="share_of_plan",
        limits=Limits(0.0, 3.00),
        usual=Range(0.0, 0.5, 0.025),
        slider=Range(0, 0.6, 0.01),
        suspect_below=0.01,
        acts_on=_SALES,
        counts_in=("staged", *GRANTOR_MEASURES),
    ),
    "payout": Definition(
        name="Payout",
        meaning="In the published method, the share of a phase's value that is lost for each year "
        "that it waits.",
        subject="The payout",
        group="market",
        unit="yearly",
        limits=Limits(-0.10, 0.50),
        usual=Range(0.0, 0.06, 0.002),
        counts_in=("compound", "linked", "flexibility", "contract"),
    ),
    # These two are for scripts. Pages offer the finer drivers that follow them.
    "revenue": Definition(
        name="Revenue",
        meaning="A change in all revenue, the same in every year.",
        subject="The change in revenue",
        group="other",
        unit="change",
        limits=_CHANGE,
        acts_on=Lines(REVENUE_KINDS),
        scales=True,
    ),
    "cost": Definition(
        name="Cost",
        meaning="A change in every cost line, the same in every year.",
        subject="The change in cost",
        group="other",
        unit="change",
        limits=_CHANGE,
        acts_on=Lines(COST_KINDS),
        scales=True,
    ),
    "tariff": Definition(
        name="Tariff",
        meaning="A change in all revenue, fixed revenue included, the same in every year.",
        subject="The change in tariff",
        plain_name="tariffs",
        group="what_if",
        unit="change",
        limits=_CHANGE,
        swings_like="revenue",
        slider=Range(-0.5, 0.5, 0.01),
        suspect_below=0.005,
        acts_on=Lines(REVENUE_KINDS, "There is no revenue."),
        scales=True,
    ),
    "demand": Definition(
        name="Demand",
        meaning="A change in the revenue and the variable costs that follow demand.",
        subject="The change in demand",
        group="what_if",
        unit="change",
        limits=_CHANGE,
        swings_like="revenue",
        setback=-0.1,
        slider=Range(-0.5, 0.5, 0.01),
        suspect_below=0.005,
        acts_on=Lines(("revenue", "variable"), "No revenue or cost follows demand."),
        scales=True,
    ),
    "capital": Definition(
        name="Capital cost",
        meaning="A change in every cost line of the kind Capital.",
        subject="The change in capital",
        group="what_if",
        unit="change",
        limits=_CHANGE,
        swings_like="cost",
        setback=0.2,
        slider=Range(-0.5, 1, 0.01),
        suspect_below=0.005,
        acts_on=_CAPITAL,
        scales=True,
    ),
    "operating": Definition(
        name="Operating cost",
        meaning="A change in every cost line of the kind Operating. Variable costs follow demand.",
        subject="The change in operating",
        group="what_if",
        unit="change",
        limits=_CHANGE,
        swings_like="cost",
        setback=0.1,
        slider=Range(-0.5, 1, 0.01),
        suspect_below=0.005,
        acts_on=_OPERATING,
        scales=True,
    ),
    "late_opening": Definition(
        name="Late opening",
        meaning="Revenue and running costs start later. Capital is spent on time, and the "
        "concession ends on the same date.",
        subject="The late opening in years",
        plain_name="an opening",
        group="what_if",
        unit="years",
        limits=_YEARS,
        usual=Range(0, 10, 1),
        swings_like="delay",
        setback=2,
        step=1,
        slider=Range(0, 10, 1),
        acts_on=Lines((*REVENUE_KINDS, *RUNNING_KINDS), "There is no revenue or running cost."),
        moves_dates=True,
    ),
    "delay": Definition(
        name="Postponement",
        meaning="Phases are decided and built later, but the concession ends on the same date.",
        subject="The delay in years",
        group="what_if",
        unit="years",
        limits=_YEARS,
        usual=Range(0, 10, 1),
        step=1,
        slider=Range(0, 10, 1),
        acts_on=Lines(if_none="There are no cash flows."),
        moves_dates=True,
    ),
    "length": Definition(
        name="Concession length",
        meaning="A shorter concession drops its last years; a longer one repeats its last year. "
        "Flows tied to the end fall once.",
        subject="The concession's length in years",
        group="other",
        unit="years",
        limits=Limits(1, MAX_YEARS),
        usual=Range(10, 60, 1),
        moves_dates=True,
    ),
    "floor": Definition(
        name="Revenue floor",
        meaning="The government tops each year's revenue up to this share of its plan.",
        subject="The revenue floor",
        group="contract",
        unit="share_of_plan",
        limits=Limits(0.0, 2.0),
        usual=Range(0.5, 1.0, 0.025),
        suspect_below=0.02,
        acts_on=_SALES,
        counts_in=_WITH_BAND,
    ),
    "cap": Definition(
        name="Revenue cap",
        meaning="The government shares in the revenue above this share of each year's plan.",
        subject="The revenue cap",
        group="contract",
        unit="share_of_plan",
        limits=Limits(0.0, 10.0),
        unset="none",
        usual=Range(1.0, 1.6, 0.025),
        blank=1.2,
        suspect_below=0.1,
        acts_on=_SALES,
        counts_in=_WITH_BAND,
    ),
    "shared_above_cap": Definition(
        name="Share above the cap",
        meaning="The government's share of the revenue above the cap.",
        subject="The share taken above the cap",
        group="contract",
        unit="share",
        limits=_SHARE,
        usual=Range(0.0, 1.0, 0.05),
        blank=None,
        suspect_below=SUSPECT_SHARE,
        counts_in=_WITH_BAND,
        is_detail=True,
    ),
    "band_years": Definition(
        name="Floor and cap period",
        meaning="The floor and cap last this many years from each phase's first revenue.",
        subject="The number of years of the floor and cap",
        group="contract",
        unit="years",
        limits=_YEARS,
        unset="all",
        usual=Range(0, 30, 1),
        step=1,
        blank=10,
        counts_in=_WITH_BAND,
        is_detail=True,
    ),
    "royalty": Definition(
        name="Royalty",
        meaning="The government's share of the revenue that follows demand, after floor and cap.",
        subject="The royalty",
        group="contract",
        unit="share",
        limits=_SHARE,
        usual=Range(0.0, 0.2, 0.01),
        step=0.005,
        acts_on=_SALES,
        payment=Payment("royalty", payer="concessionaire", share_of="revenue"),
    ),
    "capital_grant": Definition(
        name="Capital grant",
        meaning="The government's share of every capital line, paid as it is spent.",
        subject="The capital grant",
        group="contract",
        unit="share",
        limits=_SHARE,
        usual=Range(0.0, 0.6, 0.025),
        suspect_below=0.01,
        acts_on=_CAPITAL,
        payment=Payment("grant", payer="government", share_of="capital"),
    ),
    "grant": Definition(
        name="Grant in amounts",
        meaning="A change in every phase's line of grant, the same in every year.",
        subject="The change in the grant",
        group="other",
        unit="change",
        limits=_CHANGE,
        usual=Range(-1.0, 1.0, 0.1),
        swings_like="cost",
        acts_on=Lines(("grant",), "No phase has a line of grant."),
        scales=True,
    ),
    "stop_penalty": Definition(
        name="Penalties for stopping",
        meaning="A change in the penalty at every gate.",
        subject="The change in stop penalty",
        group="other",
        unit="change",
        limits=_CHANGE,
        usual=Range(-1.0, 2.0, 0.1),
        swings_like="cost",
        counts_in=(*METHODS, *GRANTOR_MEASURES),
    ),
    "tax_rate": Definition(
        name="Income tax rate",
        meaning="Paid each year on revenue less the royalty, running costs and depreciation.",
        subject="The income tax rate",
        group="tax",
        unit="share",
        limits=_SHARE,
        usual=Range(0.0, 0.4, 0.02),
        step=0.01,
        blank=None,
        suspect_below=0.01,
    ),
    "depreciation_years": Definition(
        name="Depreciation period",
        meaning="Capital, net of grant, is set against tax evenly over this many years.",
        subject="The depreciation period in years",
        group="tax",
        unit="years",
        limits=Limits(1, MAX_YEARS),
        usual=Range(5, 40, 1),
        step=1,
        blank=None,
        acts_on=_CAPITAL,
        is_detail=True,
    ),
    "holiday": Definition(
        name="Tax holiday",
        meaning="This many years with a profit after losses are free of tax, from the first.",
        subject="The tax holiday in years",
        group="tax",
        unit="years",
        limits=_YEARS,
        usual=Range(0, 10, 1),
        step=1,
        blank=None,
        is_detail=True,
    ),
    "fee_share": Definition(
        name="Government's share of the tariff",
        meaning="The share of the revenue that follows demand which the government pays, net of "
        "any charge that it collects from users. It is 100% for a sewer's treatment fee, and 0% "
        "for a toll.",
        subject="The government's share of the tariff (fee share)",
        group="grantor",
        unit="share",
        limits=_SHARE,
        usual=_NONE_TO_ALL,
        step=0.1,
        suspect_below=SUSPECT_SHARE,
        acts_on=_SALES,
        counts_in=("dearest_year",),
    ),
    "payment_share": Definition(
        name="Government's share of fixed revenue",
        meaning="The share of fixed revenue, such as an availability payment, which the "
        "government pays.",
        subject="The government's share of fixed revenue (payment share)",
        group="grantor",
        unit="share",
        limits=_SHARE,
        usual=_NONE_TO_ALL,
        step=0.1,
        blank=None,
        suspect_below=SUSPECT_SHARE,
        acts_on=Lines(("fixed_revenue",), "There is no fixed revenue."),
        counts_in=("dearest_year",),
    ),
    "tax_share": Definition(
        name="Government's share of the tax",
        meaning="The share of the income tax that this government receives. A city often gets "
        "none of it.",
        subject="The government's share of the income tax (tax share)",
        group="grantor",
        unit="share",
        limits=_SHARE,
        usual=_NONE_TO_ALL,
        step=0.1,
        blank=None,
        suspect_below=SUSPECT_SHARE,
        counts_in=("saving", "public_cost"),
    ),
    "grantor_rate": Definition(
        name="Grantor's discount rate",
        meaning="The yearly rate at which the government turns its payments and receipts into "
        "today's money. If it is empty, the risk-free rate is used.",
        subject="The grantor's discount rate",
        group="grantor",
        unit="yearly",
        limits=Limits(-0.10, 0.50),
        unset="risk-free",
        usual=Range(0.01, 0.08, 0.005),
        step=0.0025,
        blank=0.04,
        suspect_below=0.001,
        counts_in=("public_cost",),
    ),
    "comparison_rate": Definition(
        name="Comparison rate",
        meaning="The yearly rate, risk included, at which the concession is compared with public "
        "delivery. If it is empty, the WACC is used.",
        subject="The comparison rate",
        group="grantor",
        unit="yearly",
        limits=Limits(-0.10, 1.00),
        unset="WACC",
        usual=Range(0.03, 0.12, 0.005),
        step=0.0025,
        blank=0.07,
        suspect_below=0.005,
        counts_in=("saving",),
    ),
    "capital_overrun": Definition(
        name="Public capital overrun",
        meaning="How much more capital than the plan the public would spend if it built the "
        "project itself. With no capital lines, this applies to all costs.",
        subject="The capital overrun",
        group="grantor",
        unit="change",
        limits=_CHANGE,
        usual=Range(0.0, 0.7, 0.05),
        suspect_below=0.01,
        counts_in=("saving",),
    ),
    "running_overrun": Definition(
        name="Public running overrun",
        meaning="How much more than the plan the public would spend on operating and variable "
        "costs if it ran the project itself.",
        subject="The running overrun",
        group="grantor",
        unit="change",
        limits=_CHANGE,
        usual=Range(0.0, 0.5, 0.05),
        suspect_below=0.01,
        acts_on=Lines(RUNNING_KINDS, "There are no running costs."),
        counts_in=("saving",),
    ),
}

# These two are entered, but are not drivers: no axis moves them.
LOSS_YEARS = Definition(
    name="Losses carry forward",
    meaning="A loss lowers the profits of this many later years.",
    subject="The number of years that a loss is carried forward",
    group="tax",
    unit="years",
    limits=_YEARS,
    step=1,
    blank=None,
)
CAPITAL_ERROR = Definition(
    name="Capital error",
    meaning="How far each phase's capital cost typically misses its budget, either way. It widens "
    "the outcomes, and changes no value.",
    subject="The capital error",
    group="market",
    unit="share_of_plan",
    limits=Limits(0.0, 3.00),
    suspect_below=0.01,
)


def key_in_words(driver: Driver) -> str:
    """For a message that a script or a flag may cause, such as "late opening"."""
    return driver.replace("_", " ")


def _in(*groups: Group) -> tuple[Driver, ...]:
    return tuple(driver for driver, declared in DRIVERS.items() if declared.group in groups)


MARKET_DRIVERS = _in("market")
WHAT_IF_DRIVERS = _in("what_if")
CONTRACT_DRIVERS = _in("contract")
TAX_DRIVERS = _in("tax")
TERM_DRIVERS = _in("contract", "tax")
GRANTOR_DRIVERS = _in("grantor")
# Those that can move the concessionaire's values.
VALUE_DRIVERS = tuple(driver for driver in DRIVERS if driver not in GRANTOR_DRIVERS)
TIME_DRIVERS = tuple(driver for driver in DRIVERS if DRIVERS[driver].moves_dates)
# The what-ifs that are a change in proportion, such as 10% less demand.
PROPORTIONAL_WHAT_IFS = tuple(driver for driver in WHAT_IF_DRIVERS if DRIVERS[driver].scales)
PAYMENTS = {driver: declared.payment for driver, declared in DRIVERS.items() if declared.payment}
