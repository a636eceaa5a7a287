"""Depreciation and income tax. Years are the last axis, and any others are independent cases."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from valuation.checks import Floats, Whole

_NOISE = 1e-12  # of the largest profit or loss; rounding must not use up a year of holiday
_FEW_ROWS = 4


@dataclass(frozen=True, eq=False)
class Assessment:
    """A tax return for each year."""

    losses: Floats  # a running total
    spent: Floats  # the running total of the losses that have been used or have expired
    relief: Floats  # the losses that are set against the year's profit
    taxable: Floats
    rates: Floats  # zero in a year of holiday

    @property
    def tax(self) -> Floats:
        return self.rates * self.taxable


class WriteOff(NamedTuple):
    """For each year's capital: its ``first`` year of depreciation, and for how many ``years``."""

    first: Whole
    years: Whole


def write_off(opening: Whole, life: Any, length: Any, count: int) -> WriteOff:
    """For the capital of each of ``count`` years. If no year is left, it goes in its own year.

    ``opening`` is the first earning year, counted from zero, and ``length`` the concession's.
    """
    spent_in = np.arange(count)
    first = np.maximum(spent_in + 1, opening[..., None])
    years = np.minimum(life, length - first).astype(np.intp)
    return WriteOff(first=np.where(years > 0, first, spent_in), years=np.maximum(years, 1))


def depreciation(capital: Floats, period: WriteOff) -> Floats:
    """Straight line: each year's capital in equal parts over its own period."""
    count = capital.shape[-1]
    spent = np.nonzero(capital)
    first = np.broadcast_to(period.first, capital.shape)[spent]
    years = np.broadcast_to(period.years, capital.shape)[spent]
    # All rows are laid end to end, each with one more year in which its last parts can end.
    size = capital.size // count * (count + 1)
    starts = np.ravel_multi_index(spent[:-1], capital.shape[:-1]) * (count + 1) + first

    def in_force(parts: Floats) -> Floats:
        """Each year's sum of the parts that have started and not ended."""
        steps = np.bincount(starts, parts, size) - np.bincount(starts + years, parts, size)
        return np.asarray(steps.reshape(*capital.shape[:-1], -1)[..., :-1].cumsum(axis=-1))

    # Counting the parts keeps a year with none at exactly zero.
    has_parts = in_force(np.ones(len(starts))) > 0
    return in_force(capital[spent] / years) * has_parts


def caught_up(written_off: Floats, total: Floats, past_years: int) -> Floats:
    """Scale the depreciation that is still to come, so that all years add up to ``total``.

    A new life or a new end cannot change what the past years have written off.
    """
    past, later = np.split(written_off, [past_years], axis=-1)
    left = total - past.sum(axis=-1, keepdims=True)
    planned = later.sum(axis=-1, keepdims=True)
    at_once = np.arange(later.shape[-1]) == 0
    shares = np.where(planned != 0, later / np.where(planned != 0, planned, 1), at_once)
    return np.concatenate([past, left * shares], axis=-1)


def assess(profits: Floats, rate: Any, loss_years: int, holiday: Any) -> Assessment:
    """Losses are used oldest first, so two running totals tell what is left of them."""
    gains = np.maximum(profits, 0)
    losses = np.maximum(-profits, 0).cumsum(axis=-1)
    if losses.any():
        spent, relief = _carry_forward(gains, losses, loss_years)
    else:
        spent = relief = losses
    taxable = gains - relief
    is_taxable = taxable > _NOISE * np.abs(profits).max(axis=-1, keepdims=True)
    is_holiday = is_taxable & (is_taxable.cumsum(axis=-1) <= holiday)
    return Assessment(
        losses=losses,
        spent=spent,
        relief=relief,
        taxable=taxable * is_taxable,
        rates=np.where(is_holiday, 0.0, rate),
    )


def _carry_forward(gains: Floats, losses: Floats, loss_years: int) -> tuple[Floats, Floats]:
    """The running total of losses that are spent, and each year's relief."""
    rows = np.stack([gains, losses]).reshape(2, -1, gains.shape[-1])
    if rows.shape[1] <= _FEW_ROWS:
        # A loan is sculpted by many assessments of few rows, on which plain floats are far quicker.
        by_row = zip(*rows.tolist(), strict=True)
        used = np.array(
            [_use_losses(won, lost, loss_years, max, min) for won, lost in by_row]
        ).swapaxes(0, 1)
    else:
        gained, lost = rows.transpose(0, 2, 1).copy()
        used = np.array(_use_losses(gained, lost, loss_years, np.maximum, np.minimum)).swapaxes(
            1, 2
        )
    spent, relief = used.reshape(2, *gains.shape)
    return spent, relief


def _use_losses(
    gains: Sequence[float] | Floats,
    losses: Sequence[float] | Floats,
    loss_years: int,
    higher: Callable[[Any, Any], Any],
    lower: Callable[[Any, Any], Any],
) -> tuple[list[Any], list[Any]]:
    """Year by year. Each year's entry is one number, or an array with one for each case."""
    spent = []
    relief = []
    total = 0 * losses[0]
    for year, gain in enumerate(gains):
        before = total
        if year > loss_years:
            expired = losses[year - loss_years - 1]
            before = higher(total, expired)
        total = lower(before + gain, losses[year])
        spent.append(total)
        relief.append(total - before)
    return spent, relief
