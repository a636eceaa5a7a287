"""A sequence of gates in discounted terms: the one problem behind every option value.

At gate i the holder stops for good, or pays an outlay a_i and receives b_i M. The outlay and the
receipt b_i are present values, of either sign. The factor M is a lognormal martingale that starts
at one, and S_i is the variance of ln M at the gate. With ``bands``, each gate also brings its own.
Reaching gate i is worth

    W_i(M) = max(0, b_i M − a_i + band_i(M) + E[W_(i+1) | M])        W_(n+1) = 0

and the value today is E[W_1]. The second argument of max is the *gain* from passing the gate. If
the gain rises with M, the gate's *threshold* is the ln M at which it is zero.

``receipts``, ``outlays`` and ``variances`` have a row for each case and a column for each gate.
With ``windows`` a phase has several gates, and may be forced to build.
This module strips the degenerate gates and picks the fastest solver that is accurate for the rest.
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from valuation.checks import Floats, Whole
from valuation.pricing.intervals import Intervals
from valuation.pricing.solvers import adaptive, batched, closed_form, general
from valuation.pricing.solvers.gains import Gains, Options
from valuation.pricing.solvers.general import Policy
from valuation.pricing.windows import Windows

# Outlays, as multiples of the receipts
_CLOSED_FORM_OUTLAY = 1e4  # beyond it the formula loses digits by cancellation
_MESH_OUTLAY = 1e100  # beyond it the mesh could overflow
_AS_GOOD_AS_ENDLESS = 1e280

_SAME_DATE = 1e-8  # two variances that differ by less than this share
_SHARE_PRECISION = 1e13  # rows are proportional if their shares agree to one part in this
_MAX_MARGIN = 16.0
_SOUGHT = 7.0  # rules of any shape are sought for ln M within this of zero
_SURE_SLOPE = 1e-3  # a flatter crossing turns the mesh's absolute error into a threshold error


def gate_values(
    receipts: Floats,
    outlays: Floats,
    variances: Floats,
    *,
    bands: Sequence[Options] = (),
    windows: Windows | None = None,
) -> Floats:
    """E[W_1]: the value of each case under the best stopping policy."""
    if windows:
        values = np.empty(len(receipts))
        gains = Gains(receipts, outlays, bands, windows)
        for cases in alike_cases(variances, *windows.marks):
            values[cases] = general.values(gains, cases, variances[cases])
        return values
    # Sums over a few gates are far quicker when each gate's cases lie together.
    receipts = np.asfortranarray(receipts)
    outlays = np.asfortranarray(outlays)
    variances = np.asfortranarray(variances)
    gains = Gains(receipts, outlays, bands)
    values, net_outlays = _net_of_income(receipts, outlays)
    signs = () if bands else (np.sign(receipts), np.sign(net_outlays))
    for cases in alike_cases(variances, *signs):
        if bands or (receipts[cases[0]] < 0).any():
            values[cases] = general.values(gains, cases, variances[cases])
            continue
        rows = slice(None) if len(cases) == len(values) else cases  # a slice copies nothing
        paying = _paying_gates(receipts[rows], net_outlays[rows])
        values[rows] += paying.upfront + _values_of_paying_gates(
            receipts=paying.receipts,
            outlays=net_outlays[rows][:, paying.gates],
            variances=variances[rows][:, paying.gates],
        )
    return values


def stop_intervals(
    receipts: Floats,
    outlays: Floats,
    variances: Floats,
    *,
    bands: Sequence[Options] = (),
    windows: Windows | None = None,
) -> list[list[Intervals]]:
    """For each case and gate, the intervals of ln M in which to stop."""
    gains = Gains(receipts, outlays, bands, windows)
    sought = np.full(len(receipts), _SOUGHT)
    has_any_shape = np.asarray((receipts < 0).any(axis=1) | bool(bands or windows))
    marks = windows.marks if windows else (has_any_shape[:, None].astype(np.float64),)
    by_case: dict[int, list[Intervals]] = {}
    for cases in alike_cases(variances, *marks):
        if has_any_shape[cases[0]]:
            stops = general.stop_intervals(gains, cases, variances[cases], sought[cases])
        else:
            _, net_outlays = _net_of_income(receipts[cases], outlays[cases])
            thresholds = gate_thresholds(receipts[cases], net_outlays, variances[cases])
            stops = [[_below(threshold) for threshold in row] for row in thresholds.tolist()]
        by_case.update(zip(cases.tolist(), stops, strict=True))
    return [by_case[case] for case in range(len(receipts))]


def window_policy(
    receipts: Floats,
    outlays: Floats,
    variances: Floats,
    *,
    bands: Sequence[Options],
    windows: Windows,
    within: Floats,
) -> Policy:
    """``gate_values`` and ``stop_intervals`` at once, where a phase can wait."""
    gains = Gains(receipts, outlays, bands, windows)
    sought = within.clip(0, _SOUGHT)
    return _gathered(
        (cases, general.policy(gains, cases, variances[cases], sought[cases]))
        for cases in alike_cases(variances, *windows.marks)
    )


def likely_policy(
    receipts: Floats,
    outlays: Floats,
    variances: Floats,
    *,
    bands: Sequence[Options],
    windows: Windows | None,
) -> Policy:
    """For gains of any shape: ``gate_values``, and the stops where M can be expected to go."""
    gains = Gains(receipts, outlays, bands, windows)
    groups = alike_cases(variances, *(windows.marks if windows else ()))
    return _gathered(
        (cases, general.likely_policy(gains, cases, variances[cases])) for cases in groups
    )


def _gathered(groups: Iterable[tuple[Whole, Policy]]) -> Policy:
    """The policies of some groups of cases, in the order of the cases."""
    cases, policies = zip(*groups, strict=True)
    order = np.concatenate(cases).argsort()
    stops = [own for policy in policies for own in policy.stops]
    values = np.concatenate([policy.values for policy in policies])
    return Policy(values[order], [stops[place] for place in order])


def gate_thresholds(receipts: Floats, outlays: Floats, variances: Floats) -> Floats:
    """The level of ln M above which each gate is passed: -inf for always, +inf for never.

    No receipt or outlay is negative.
    """
    thresholds = np.where(outlays > 0, np.inf, -np.inf)
    for cases in alike_cases(variances, np.sign(receipts), np.sign(outlays)):
        paying = _paying_gates(receipts[cases], outlays[cases])
        if len(paying.gates):
            cells = np.ix_(cases, paying.gates)
            thresholds[cells] = _thresholds_of_paying_gates(
                paying.receipts, outlays[cells], variances[cells]
            )
    return thresholds


def alike_cases(variances: Floats, *marks: Floats) -> Iterator[Whole]:
    """Groups of cases that one call of a solver can take.

    They have proportional variances, and equal rows in each table of ``marks``.
    """
    last = variances[:, -1:]
    shares = np.rint(variances[:, :-1] / np.where(last > 0, last, 1) * _SHARE_PRECISION)
    starts_uncertain = variances[:, :1] > 0
    rises = variances[:, 1:] > variances[:, :-1]
    keys = np.vstack([key.T for key in (shares, starts_uncertain, rises, *marks)])
    remaining = np.arange(len(variances))
    while len(remaining):
        like_first = (keys == keys[:, :1]).all(axis=0)
        yield remaining[like_first]
        if like_first.all():
            return
        remaining = remaining[~like_first]
        keys = keys.compress(~like_first, axis=1)


def _below(threshold: float) -> Intervals:
    return [(-np.inf, threshold)] if threshold > -np.inf else []


def _net_of_income(receipts: Floats, outlays: Floats) -> tuple[Floats, Floats]:
    """A gate with a negative outlay is always passed, so its income lowers the outlay before it.

    Returns the income that no outlay absorbs, and the outlays that are left. A case with a
    negative receipt may stop at such a gate, and is left as it is.
    """
    income = np.zeros(len(outlays))
    if (outlays >= 0).all():
        return income, outlays
    rising = (receipts >= 0).all(axis=1)
    net_outlays = outlays.copy()
    for gate in reversed(range(outlays.shape[1])):
        net = net_outlays[rising, gate] - income[rising]
        net_outlays[rising, gate] = np.maximum(net, 0)
        income[rising] = np.maximum(-net, 0)
    return income, net_outlays


class _PayingGates(NamedTuple):
    """The gates that ask for a decision."""

    gates: Whole
    receipts: Floats  # at each of them
    upfront: Floats  # the receipts before the first


def _paying_gates(receipts: Floats, outlays: Floats) -> _PayingGates:
    """A free gate is always passed, so its receipt joins the gate before it.

    Nobody pays for a gate after the last receipt. The cases are alike, so the first stands for all.
    """
    worth_reaching = receipts[0, ::-1].cumsum()[::-1] > 0
    gates = np.flatnonzero((outlays[0] > 0) & worth_reaching)
    if not len(gates):
        return _PayingGates(gates, receipts[:, :0], upfront=receipts.sum(axis=1))
    if len(gates) == len(worth_reaching):
        return _PayingGates(gates, receipts, upfront=np.zeros(len(receipts)))
    joined = np.add.reduceat(receipts, gates, axis=1)
    return _PayingGates(gates, joined, upfront=receipts[:, : gates[0]].sum(axis=1))


def _values_of_paying_gates(receipts: Floats, outlays: Floats, variances: Floats) -> Floats:
    gate_count = outlays.shape[1]
    if gate_count == 0:
        return np.zeros(len(outlays))
    if variances[0, 0] == 0:  # M is still one at the first gate
        onward = _values_of_paying_gates(receipts[:, 1:], outlays[:, 1:], variances[:, 1:])
        return np.asarray(np.maximum(receipts[:, 0] - outlays[:, 0] + onward, 0))
    if gate_count == 1:
        call = closed_form.one_gate(receipts[:, 0], outlays[:, 0], np.sqrt(variances[:, 0]))
        return np.maximum(call.value, 0)
    received = receipts.sum(axis=1, keepdims=True)
    dates_differ = variances[0, 0] < variances[0, -1] * (1 - _SAME_DATE)
    if gate_count == 2 and dates_differ and (outlays / _CLOSED_FORM_OUTLAY <= received).all():
        return closed_form.two_gates(receipts, outlays, variances)
    with np.errstate(over="ignore"):
        outlays = np.clip(outlays / received, closed_form.AS_GOOD_AS_FREE, _AS_GOOD_AS_ENDLESS)
    per_unit_received = _values_by_induction(receipts / received, outlays, variances)
    return np.asarray(per_unit_received * received[:, 0])


def _values_by_induction(receipts: Floats, outlays: Floats, variances: Floats) -> Floats:
    if outlays.max() < _MESH_OUTLAY:
        solution = batched.solve(receipts, outlays, variances)
        if solution is not None:
            return solution.values
    cases = range(len(outlays))
    return np.array([adaptive.solve(receipts[i], outlays[i], variances[i]).value for i in cases])


def _thresholds_of_paying_gates(receipts: Floats, outlays: Floats, variances: Floats) -> Floats:
    since_first_gate = variances - variances[:, :1]
    if since_first_gate[0, -1] == 0:
        return batched.certain_thresholds(receipts, outlays)
    # Thresholds depend neither on today's level nor on the wait for the first gate, so both are
    # chosen to suit the mesh.
    received = receipts.sum(axis=1, keepdims=True)
    paid = outlays.sum(axis=1, keepdims=True)
    thresholds = _thresholds_by_induction(
        receipts=receipts / received,
        outlays=outlays / paid,
        variances=since_first_gate + since_first_gate[:, -1:] / 4,
    )
    return np.asarray(thresholds + np.log(paid) - np.log(received))


def _thresholds_by_induction(receipts: Floats, outlays: Floats, variances: Floats) -> Floats:
    """From the shared mesh, and one by one for the cases of which it is not sure."""
    deviations = np.sqrt(variances[:, -1])
    farthest = np.abs(np.log(outlays)).max(axis=1) / deviations + deviations / 2
    margin = min(float(farthest.max()) + 1, _MAX_MARGIN)
    solution = batched.solve(receipts, outlays, variances, margin=margin)
    thresholds = np.full_like(outlays, np.nan) if solution is None else solution.thresholds
    # Per unit of M, the gain crosses zero with a slope in ln M of at least a_i / M.
    is_sure = np.log(outlays) - thresholds > np.log(_SURE_SLOPE)
    for case in np.flatnonzero(~is_sure.all(axis=1)):
        thresholds[case] = adaptive.solve(receipts[case], outlays[case], variances[case]).thresholds
    return thresholds
