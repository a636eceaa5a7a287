"""The government's side once the concession is funded, since interest lowers its tax."""

from dataclasses import replace

import numpy as np

from valuation import checks
from valuation.checks import InputError
from valuation.financing.borrowing import Funding
from valuation.financing.funding import funding_plan
from valuation.model.government import GovernmentSide, budget_discounts, side_without_loans
from valuation.model.levels import FOOTINGS, Footing
from valuation.model.project import Project
from valuation.model.simulation import DEFAULT_PATHS, DEFAULT_SEED


def government_side(
    project: Project,
    *,
    paths: int = DEFAULT_PATHS,
    seed: int = DEFAULT_SEED,
    measure: Footing = "contract",
    funding: Funding | None = None,
) -> GovernmentSide:
    """What the government pays and receives if the concessionaire follows ``measure``'s rule.

    With ``funding``, each year's tax is lower by each phase's relief for interest on plan, weighted
    by its chance of being built. The relief is never more than the tax.
    """
    checks.one_of("measure", measure, FOOTINGS)
    if not isinstance(funding, Funding | None):
        raise InputError(f"funding must be a Funding or None; it is {checks.shown(funding)}.")
    side = side_without_loans(project, measure, paths, seed)
    if funding is None:
        return side
    relief = np.array(side.chances) @ funding_plan(project, funding).tax_relief
    relief = np.pad(relief, (len(side.years) - len(project.years), 0))
    before = side.yearly["tax"]
    tax = before - np.minimum(relief, np.maximum(before, 0))
    return replace(
        side,
        yearly=side.yearly | {"tax": tax},
        present_values=side.present_values | {"tax": float(tax @ budget_discounts(project))},
    )
