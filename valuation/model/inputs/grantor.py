"""The inputs of the government that grants the concession."""

from dataclasses import dataclass
from typing import Literal, TypeAlias, get_args

from valuation import checks
from valuation.checks import settle
from valuation.model.inputs.assumptions import GROWTH_LIMITS
from valuation.model.inputs.drivers import DRIVERS, Driver

Cause: TypeAlias = Literal["grantor_default", "force_majeure", "concessionaire_default"]
CAUSES: tuple[Cause, ...] = get_args(Cause)
CAUSE_WORDS: dict[Cause, str] = {
    "grantor_default": "the grantor's default",
    "force_majeure": "force majeure",
    "concessionaire_default": "the concessionaire's default",
}
CLAIMS = ("debt", "equity")  # the two parts of a payment on termination

# The field of ``Grantor`` that each of its drivers sets.
GRANTOR_FIELDS: dict[Driver, str] = {
    "fee_share": "fee_share",
    "payment_share": "payment_share",
    "tax_share": "tax_share",
    "grantor_rate": "rate",
    "comparison_rate": "comparison_rate",
    "capital_overrun": "capital_overrun",
    "running_overrun": "running_overrun",
}
_HIGHEST_SHARE = 2.0  # of a claim, since some contracts add a premium


@dataclass(frozen=True)
class Grantor:
    """What the government pays for, how it values money, and what it can afford.

    None of these inputs changes the concessionaire's values.

    Parameters
    ----------
    fee_share : float, 0 to 1
        The share of the revenue that follows demand which the government pays, net of any charge
        that it collects from users. It is 1 for a sewer's treatment fee, and 0 for a toll.
    payment_share : float, 0 to 1
        The same share for fixed revenue, such as an availability payment.
    tax_share : float, 0 to 1
        The share of the income tax that this government receives.
    rate : float, -0.1 to 0.5, or None
        The government's own discount rate, compounded yearly. None is the risk-free rate.
    comparison_rate : float, -0.1 to 1, or None
        The yearly rate, risk included, at which it compares ways of delivery. None is the WACC.
    budget : float or None
        The most that it can pay in the valuation year, in the project's unit. None is no budget.
    budget_growth : float, -0.5 to 0.5
        The yearly rise of the budget.
    capital_overrun, running_overrun : float, -1 to 10
        How much more than the plan the public would spend on capital, and on operating and
        variable costs, if it delivered the project itself.
    grantor_default_debt, grantor_default_equity : float, 0 to 2
        The shares of the debt and of equity's claim that the government pays if the concession
        ends early by its own default or choice.
    force_majeure_debt, force_majeure_equity : float, 0 to 2
        The same shares for force majeure.
    concessionaire_default_debt, concessionaire_default_equity : float, 0 to 2
        The same shares for the concessionaire's default. The 80% of the debt is illustrative.

    Raises
    ------
    InputError
        If an input is outside its limits.
    """

    fee_share: float = 0.0
    payment_share: float = 1.0
    tax_share: float = 1.0
    rate: float | None = None
    comparison_rate: float | None = None
    budget: float | None = None
    budget_growth: float = 0.0
    capital_overrun: float = 0.0
    running_overrun: float = 0.0
    grantor_default_debt: float = 1.0
    grantor_default_equity: float = 1.0
    force_majeure_debt: float = 1.0
    force_majeure_equity: float = 1.0
    concessionaire_default_debt: float = 0.8
    concessionaire_default_equity: float = 0.0

    def __post_init__(self) -> None:
        for driver, field in GRANTOR_FIELDS.items():
            settle(self, **{field: DRIVERS[driver].settled(getattr(self, field))})
        if self.budget is not None:
            settle(self, budget=checks.number("The budget", self.budget, 0))
        growth = checks.fraction("The budget's growth", self.budget_growth, *GROWTH_LIMITS)
        settle(self, budget_growth=growth)
        for cause in CAUSES:
            for claim in CLAIMS:
                name = f"The share of the {claim} that is paid on {CAUSE_WORDS[cause]}"
                share = checks.fraction(name, self.share(cause, claim), 0, _HIGHEST_SHARE)
                settle(self, **{f"{cause}_{claim}": share})

    def share(self, cause: Cause, claim: str) -> float:
        """The share of one of ``CLAIMS`` that is paid if the concession ends for this cause."""
        share: float = getattr(self, f"{cause}_{claim}")
        return share
