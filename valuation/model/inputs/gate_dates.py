"""When the staged value takes each gate, and when it learns how good the forecast was.

Times are years from the valuation year, in arrays of cases by phases. Never is infinite.
"""

import numpy as np

from valuation.checks import Floats


def gates_taken(gates: Floats, first_flows: Floats) -> Floats:
    """Spent money cannot be taken back, so a late gate moves to the year before its first flow."""
    in_time = np.where(gates > first_flows, np.maximum(first_flows - 1, 0), gates)
    # No gate comes after a later phase's.
    return np.minimum.accumulate(in_time[:, ::-1], axis=1)[:, ::-1]


def forecast_revealed(gates: Floats, first_revenues: Floats) -> Floats:
    """One column: the first year with revenue that follows demand, once its phase is decided."""
    first_to_earn = first_revenues.argmin(axis=1, keepdims=True)
    return np.take_along_axis(np.maximum(first_revenues, gates + 1), first_to_earn, axis=1)
