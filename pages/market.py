import streamlit as st

from valuation.content.answer import summary
from valuation.content.elements.figures import percent
from valuation.content.inputs import market
from valuation.content.inputs.assumptions import COST_GROWTH_NAMES
from valuation.content.value import outcomes
from valuation.files.samples import example_prices
from valuation.model.history.volatility import estimate_volatility, unlever_volatility
from valuation.pricing.curves import ZeroCurve
from valuation.ui.components.form import group
from valuation.ui.display import explained, remark, show
from valuation.ui.editors import fields, uploads
from valuation.ui.editors import market as market_editors
from valuation.ui.shell import start
from valuation.ui.state.bindings import at, written

session = start("Market", "The rates and the uncertainty on which the values rest.")
project = session.project

show(summary.value_cards(session.workspace))
tab = fields.tabs(
    "market-tab",
    "Risk-free rate",
    "WACC",
    "Volatility and payout",
    "Forecast and capital errors",
    "Estimate volatility from prices",
)
if tab == "Risk-free rate":
    editor, chart = st.columns([2, 3], gap="medium")
    with editor:
        market_editors.rate(project.market)
    with chart, explained():
        if isinstance(curve := project.market.rate, ZeroCurve):
            show(market.curve_chart(project, curve), market.curve_table(curve))
        show(market.response_chart(session.workspace, "rate"))
elif tab == "WACC":
    market_editors.wacc(project.market)
    fields.choice(
        "Costs grow to their gate at",
        at("project.market.cost_growth"),
        COST_GROWTH_NAMES,
        buttons=True,
        help="For the published method alone, whose cases use the WACC. With the risk-free "
        "rate, costs weigh the same as in the NPV.",
    )
    with explained():
        show(market.response_chart(session.workspace, "wacc"))
elif tab == "Volatility and payout":
    left, right = st.columns(2, gap="medium")
    with left, explained():
        market_editors.by_period(project.market, "volatility")
        show(market.response_chart(session.workspace, "volatility"))
    with right, explained():
        market_editors.by_period(project.market, "payout")
        show(market.response_chart(session.workspace, "payout"))
elif tab == "Forecast and capital errors":
    with group("errors", "row"):
        market_editors.forecast_error()
        market_editors.capital_error()
    with explained():
        show(*outcomes.outcome_blocks(session.workspace.case))
        show(market.response_chart(session.workspace, "forecast_error"))
else:
    chosen = session.workspace.estimate
    inputs, results = st.columns([2, 3], gap="medium")
    with inputs:
        uploads.history_box(
            "A listed peer's prices: a column of dates and one of prices", "estimate.history"
        )
        if not chosen.history:
            remark("Until you upload your own, this is the published weekly series (Pi, 2008).")
        fields.switch("Leave out outliers", at("estimate.drop_outliers"))
        fields.switch("Leave out returns across gaps", at("estimate.drop_gaps"))
        fields.switch("Take out the peer's leverage (Merton's model)", at("estimate.unlever"))
        if chosen.unlever:
            remark(
                "Debt makes shares swing more than the business. Enter the peer's own figures, in "
                "any one unit."
            )
            fields.number("Market value of equity", at("estimate.equity"))
            fields.number("Debt", at("estimate.debt"))
            fields.number("Maturity of the debt (years)", at("estimate.debt_years"))
    with results, explained():
        history = chosen.history or example_prices()
        estimate = estimate_volatility(
            history, drop_outliers=chosen.drop_outliers, drop_gaps=chosen.drop_gaps
        )
        unlevered = None
        if chosen.unlever:
            rate = float(project.market.zero_rates(chosen.debt_years))
            unlevered = unlever_volatility(
                estimate.volatility,
                equity=chosen.equity,
                debt=chosen.debt,
                rate=rate,
                years=chosen.debt_years,
            )
        level = round(unlevered.asset_volatility if unlevered else estimate.volatility, 4)
        show(market.estimate_cards(estimate, unlevered))
        fields.action(
            f"Use {percent(level)} as the volatility",
            "use-estimate",
            lambda own: own.with_market(written(own.project.market, "volatility", level)),
            outdates="volatility",
            primary=True,
        )
        show(market.rolling_chart(estimate), market.history_checks(history, estimate))
