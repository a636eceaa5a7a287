"""Editors for the grantor's inputs, and for whose decision this is."""

from valuation.content.elements.figures import Money
from valuation.content.elements.names import SIDE_NAMES
from valuation.content.grantor.termination import CAUSE_NAMES, equity_claim
from valuation.model.inputs.definitions import SUSPECT_SHARE
from valuation.model.inputs.drivers import DRIVERS, Driver
from valuation.model.inputs.grantor import CAUSES, GRANTOR_FIELDS
from valuation.model.inputs.levels import grantor_input_applies, has_lines_for
from valuation.model.inputs.project import Project
from valuation.ui.editors import fields
from valuation.ui.editors.declared import declared_field
from valuation.ui.state.bindings import at

_PAYERS = {0.0: "Users", 1.0: "Government"}


def side() -> None:
    """The switch that the brief, the stage and the reports follow."""
    fields.choice("Whose decision", at("side"), SIDE_NAMES, buttons=True)


def payer(project: Project) -> None:
    """Who pays the tariff, as a plain choice. Contract can share it between the two."""
    if has_lines_for(project, "fee_share") or not has_lines_for(project, "payment_share"):
        fields.choice(
            "Who pays the tariff",
            at("project.grantor.fee_share"),
            _PAYERS,
            help="A toll is paid by users, and a sewer's treatment fee by the government. To share "
            "it between them, use Contract once the project is created.",
        )


def who_pays(project: Project) -> None:
    """The government's shares of the revenue and of the tax."""
    fields.heading("Who pays")
    inputs(project, "fee_share", "payment_share", "tax_share")


def inputs(project: Project, *drivers: Driver) -> None:
    """Those of these inputs that the project can use."""
    for driver in drivers:
        if grantor_input_applies(project, driver):
            declared_field(DRIVERS[driver], at(f"project.grantor.{GRANTOR_FIELDS[driver]}"))


def budget(project: Project) -> None:
    """The budget, and its growth once there is one."""
    fields.heading(f"Budget ({Money.of(project).unit})")
    fields.number(
        f"Budget in {project.valuation_year}",
        at("project.grantor.budget"),
        unset="none",
        help="The most that the government can pay in a year, before any receipts.",
    )
    if project.grantor.budget is not None:
        fields.number(
            "Yearly rise of the budget",
            at("project.grantor.budget_growth"),
            "percent",
            step=0.25,
            blank=0,
        )


def termination_shares(*, has_loans: bool) -> None:
    """What each cause pays of equity's claim, and of any debt."""
    fields.heading("Shares that the government pays")
    for cause in CAUSES:
        claims = {"debt": "the debt, less any reserves"} if has_loans else {}
        for claim, words in (claims | {"equity": equity_claim(cause)}).items():
            fields.number(
                f"{CAUSE_NAMES[cause]}: {claim}",
                at(f"project.grantor.{cause}_{claim}"),
                "percent",
                step=5,
                blank=0,
                suspect_below=SUSPECT_SHARE,
                help=f"The share that the government pays of {words}.",
            )
