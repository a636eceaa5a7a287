"""Backward induction for gains of any shape, and for phases that have a window of gates.

The holder may then stop, or wait, on several intervals of M, or on none. The terms are those of
``gates`` and ``windows``. Values are held per unit of √M, where ln M = s z for a Brownian motion z,
and s² is a case's variance at the last gate: cases share one kernel, and neither tail overflows.
Building at gate i brings, and a later value f is then worth,

    b_i √M − a_i / √M + band_i(M) / √M        e^(−s² δ² / 8) E[f(z') | z]

where δ is the deviation of z' − z. Panels are cut at the bands' kinks, at triggers, and wherever
building is just as good as not.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from valuation.checks import Floats, InputError, Whole
from valuation.pricing.intervals import Intervals, Stops, joined
from valuation.pricing.quadrature import panels
from valuation.pricing.quadrature.mesh import (
    KERNEL_REACH,
    GateDate,
    Mesh,
    Schedule,
    most_panels,
    schedule_of,
)
from valuation.pricing.quadrature.panels import ORDER
from valuation.pricing.quadrature.pieces import Pieces
from valuation.pricing.solvers.gains import Functions, Gains, Name, Options

_MAX_PANELS = 40_000
_MAX_YEARLY_PANELS = 4_000  # a window has many dates
_BATCH_NUMBERS = 100_000  # keeps a batch's working arrays near the processor's cache
_MOST_REFINED = 5  # beyond this, cutting panels around a kink is cheaper than a finer mesh
_ROUNDING = 1e-3  # of a loss that counts as a tie
_AT_THE_EDGE = 1 - 1e-12  # of a mesh's reach
_MIDDLE = np.zeros(1)
_ENDS = np.array([-1.0, 1.0])


class Policy(NamedTuple):
    """Each case's value, and for each of its gates the intervals of ln M in which not to build."""

    values: Floats
    stops: list[list[Intervals]]


class _Batch(NamedTuple):
    """Cases that are solved together."""

    gains: Gains
    cases: Whole  # their rows in ``gains``
    deviations: Floats  # their s


class _SolvedDate(NamedTuple):
    mesh: Mesh
    functions: Functions  # cases by nodes


def values(gains: Gains, cases: Whole, variances: Floats) -> Floats:
    """The value today of each of ``cases``. ``variances`` has a row for each, all proportional.

    With windows, the cases also meet their gates in the same order.
    """
    return _from_today(gains, cases, variances, with_stops=False).values


def likely_policy(gains: Gains, cases: Whole, variances: Floats) -> Policy:
    """``values``, with the stops that are found on the way.

    Those are right only where M can be expected to go, so at a certain gate only where it is one.
    """
    return _from_today(gains, cases, variances, with_stops=True)


def _from_today(gains: Gains, cases: Whole, variances: Floats, *, with_stops: bool) -> Policy:
    gates = gains.windows.in_order(cases[0])
    is_certain = variances[0, gates] == 0
    deviations = np.sqrt(variances[:, -1])
    schedule = [] if is_certain.all() else _schedule(gains, cases, variances, gates[~is_certain])
    found = Policy(np.empty(len(cases)), stops=[])
    for rows in _batch_rows(len(cases), schedule) if schedule else [np.arange(len(cases))]:
        batch = _Batch(gains, cases[rows], deviations[rows])
        stops: list[Stops] | None = [] if with_stops else None
        today = _onward(batch, _induct(batch, schedule, stops), earlier=None) if schedule else {}
        found.values[rows] = _value_on_plan(gains, cases[rows], gates[is_certain], today, stops)
        if stops is not None:
            found.stops.extend(joined(stops, np.full(len(rows), np.inf), variances.shape[1]))
    return found


def _value_on_plan(
    gains: Gains, cases: Whole, gates: Whole, functions: Functions, stops: list[Stops] | None = None
) -> Floats:
    """Step back through the gates at which M is still one, and add to any ``stops``."""
    gains.add_to(functions, gates, cases, logs=np.zeros((len(cases), 1)))
    for gate in reversed(gates.tolist()):
        gains.weigh(functions, gate)
        is_forced = gains.windows.forced[cases, gate] <= 0
        gain = functions["gain", gate][:, 0]
        if stops is not None:
            stopping = np.flatnonzero(~is_forced & (gain < -gains.noise[cases, gate]))
            endless = np.full(len(stopping), np.inf)
            stops.append(Stops(gate, stopping, low=-endless, high=endless))
        gains.decide(functions, gate, is_forced | (gain >= 0))
    value = functions["value", gains.windows.phases[0]][:, 0]
    return value if gains.can_force.any() else np.maximum(value, 0)  # it only removes rounding


def stop_intervals(
    gains: Gains, cases: Whole, variances: Floats, sought: Floats
) -> list[list[Intervals]]:
    """For each case and gate, the intervals of ln M in which not to build. Rows are as above.

    They are right within each case's ``sought`` of zero.
    """
    # The intervals do not depend on the wait for the first gate, so it is chosen to suit the mesh.
    since_first_gate = variances - variances[:, :1]
    first_to_last = since_first_gate[:, -1:]
    variances = since_first_gate + np.where(first_to_last > 0, first_to_last, 1.0)
    gates = gains.windows.in_order(cases[0])
    deviations = np.sqrt(variances[:, -1])
    schedule = _schedule(gains, cases, variances, gates, margin=float((sought / deviations).max()))
    by_case: list[list[Intervals]] = []
    for rows in _batch_rows(len(cases), schedule):
        stops: list[Stops] = []
        _induct(_Batch(gains, cases[rows], deviations[rows]), schedule, stops)
        by_case += joined(stops, sought[rows], gate_count=variances.shape[1])
    return by_case


def policy(gains: Gains, cases: Whole, variances: Floats, sought: Floats) -> Policy:
    """``values`` and ``stop_intervals`` in one pass, which pays with a window's many dates."""
    if not variances[0, -1]:
        stops_on_plan = stop_intervals(gains, cases, variances, sought)
        return Policy(values(gains, cases, variances), stops_on_plan)
    gates = gains.windows.in_order(cases[0])
    certain = gates[variances[0, gates] == 0]
    deviations = np.sqrt(variances[:, -1])
    margin = float((sought / deviations).max())
    schedule = _schedule(gains, cases, variances, gates[len(certain) :], margin=margin)
    found = Policy(np.empty(len(cases)), stops=[])
    for rows in _batch_rows(len(cases), schedule):
        batch = _Batch(gains, cases[rows], deviations[rows])
        stops: list[Stops] = []
        first = _induct(batch, schedule, stops)
        today = _onward(batch, first, earlier=None)
        found.values[rows] = _value_on_plan(gains, cases[rows], certain, today)
        if certain.size:  # M is one there, but their rules are wanted for any M
            mesh = first.mesh.before(deviation=float(deviations.max()))
            _solve(batch, GateDate(mesh, certain), _onward(batch, first, mesh), stops)
        found.stops.extend(joined(stops, sought[rows], gate_count=variances.shape[1]))
    return found


def _batch_rows(case_count: int, schedule: Schedule) -> list[Whole]:
    batch_count = math.ceil(case_count * most_panels(schedule) * ORDER / _BATCH_NUMBERS)
    return np.array_split(np.arange(case_count), min(batch_count, case_count))


def _schedule(
    gains: Gains, cases: Whole, variances: Floats, gates: Whole, *, margin: float = 0.0
) -> Schedule:
    """The dates of these gates, with meshes that also suit their bands."""
    deviations = np.sqrt(variances[:, -1])
    largest = float(deviations.max())
    plain = schedule_of(
        variances[0, gates],
        largest,
        drift=largest / 2,
        margin=margin,
        yearly=gains.windows.has_waiting,
    )
    most = _MAX_YEARLY_PANELS if gains.windows.has_waiting else _MAX_PANELS
    schedule = []
    for date in plain:
        mesh = date.mesh
        own = gates[date.gates]
        if mesh.panel_count > most:
            raise InputError(
                "There is too little volatility between two gates to price a band, a capacity, a "
                "choice of date, or variable costs that exceed the revenue that follows demand. "
                "Raise it, or set it to zero."
            )
        if gains.bands:
            finest = min((gains.bands[gate].finest[cases] / deviations).min() for gate in own)
            mesh = _refined(mesh, finest)
        schedule.append(GateDate(mesh, own))
    return schedule


def _refined(mesh: Mesh, finest: float) -> Mesh:
    """With panels that resolve a kink of this width in z, unless they would be too many."""
    wanted = np.ceil(2 * mesh.reach / (mesh.widest * finest))
    if mesh.panel_count < wanted <= _MOST_REFINED * mesh.panel_count:
        return replace(mesh, panel_count=int(wanted))
    return mesh


def _induct(batch: _Batch, schedule: Schedule, stops: list[Stops] | None = None) -> _SolvedDate:
    """Back to the first date. Where no gate builds is added to ``stops``, if that is given."""
    *earlier, last = schedule
    solved = _solve(batch, last, {}, stops)
    for date in reversed(earlier):
        solved = _solve(batch, date, _onward(batch, solved, date.mesh), stops)
    return solved


def _solve(
    batch: _Batch, date: GateDate, onward: Functions, stops: list[Stops] | None
) -> _SolvedDate:
    gains = batch.gains
    mesh, gates = date
    pieces = _with_gains(batch, date, onward)
    # No decision changes a strip.
    names = [name for name in pieces.values if name[0] == "strip"]
    strips = pieces.on_mesh({name: pieces.values.pop(name) for name in names})

    # Per unit of √M, amounts and their rounding grow towards both ends of the mesh.
    growth = np.exp(np.outer(batch.deviations, np.abs(mesh.nodes[::ORDER])) / 2)
    rounding = _ROUNDING * gains.noise[batch.cases, gates.min(), None] * growth
    forced = gains.windows.forced[batch.cases] / batch.deviations[:, None]
    if gains.can_force[gates].any():
        pieces = pieces.cut_at(forced[:, gates])
    for gate in reversed(gates.tolist()):
        gains.weigh(pieces.values, gate)
        pieces = pieces.cut_at_roots(("gain", gate), rounding)
        averages = pieces.values["gain", gate] @ panels.WEIGHTS  # each has its whole piece's sign
        if gains.can_force[gate]:
            averages[pieces.places(_MIDDLE)[:, 0] >= forced[pieces.case, gate]] = 0
        if stops is not None:
            stops.append(_stops(batch, gate, pieces, averages))
        gains.decide(pieces.values, gate, builds=averages >= 0)
    return _SolvedDate(mesh, strips | pieces.on_mesh(pieces.values))


def _with_gains(batch: _Batch, date: GateDate, onward: Functions) -> Pieces[Name]:
    """The later values and the date's own gains, on pieces within which all are smooth."""
    mesh, gates = date
    bands = batch.gains.bands
    pieces = Pieces.of(mesh, len(batch.cases), onward)
    for gate in gates if bands else ():
        if (cuts := _band_cuts(batch, bands[gate], mesh)).size:
            pieces = pieces.cut_at(cuts)
    if pieces.is_cut:
        logs = batch.deviations[pieces.case, None] * pieces.places()
        batch.gains.add_to(pieces.values, gates, batch.cases[pieces.case], logs)
        return pieces
    # Whole rows let like cases share their work.
    batch.gains.add_to(onward, gates, batch.cases, np.outer(batch.deviations, mesh.nodes))
    return replace(pieces, values={name: own.reshape(-1, ORDER) for name, own in onward.items()})


def _onward(batch: _Batch, later: _SolvedDate, earlier: Mesh | None) -> Functions:
    """What a later date's functions are worth on the ``earlier`` mesh, or else today."""
    tilt = batch.deviations * later.mesh.step / 2  # √M moves the weight by so many deviations
    reach = KERNEL_REACH + tilt.max()
    stacked = np.vstack(list(later.functions.values()))
    if earlier:
        averages = later.mesh.expect_on(earlier, stacked, reach)
    else:
        averages = later.mesh.expect(stacked, np.zeros(1), reach)
    averages = averages.reshape(len(later.functions), len(batch.cases), -1)
    averages *= np.exp(-(tilt**2) / 2)[:, None]
    return dict(zip(later.functions, averages, strict=True))


def _band_cuts(batch: _Batch, band: Options, mesh: Mesh) -> Floats:
    """Each sharp kink, and steps that double away from one too narrow for a panel."""
    first_step = mesh.widest * band.finest[batch.cases] / batch.deviations
    if mesh.width > first_step.min() * (1 + 1e-9):
        doublings = np.ceil(np.log2(mesh.width / first_step.min()))
        steps = 2.0 ** np.arange(doublings + 1)
        multiples = np.concatenate([-steps, [0.0], steps])
    elif band.is_sharp:
        multiples = np.zeros(1)
    else:
        return np.empty(0)
    offsets = first_step[:, None] * multiples
    kinks = band.kinks[batch.cases] / batch.deviations[:, None]
    return np.asarray(kinks[:, :, None] + offsets[:, None]).reshape(len(batch.cases), -1)


def _stops(batch: _Batch, gate: int, pieces: Pieces[Name], averages: Floats) -> Stops:
    """A tie goes ahead, as at a gate that costs nothing."""
    case = pieces.case
    stopping = averages < -batch.gains.noise[batch.cases, gate][case]
    case = case[stopping]
    ends = pieces.places(_ENDS)[stopping]
    ends[np.abs(ends) > pieces.mesh.reach * _AT_THE_EDGE] *= np.inf  # what reaches the edge runs on
    low, high = batch.deviations[case] * ends.T
    return Stops(gate, case, low, high)
