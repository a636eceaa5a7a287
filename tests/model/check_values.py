"""Windows, triggers and one demand, as another fine grid and 400,000 paths have valued them."""

from dataclasses import replace

from tests.builders import airport, with_timing
from valuation import Contract, Tax

ROUNDED_CHANCE = 0.007  # they are shares of those paths, rounded to two digits

# The second phase's terms in ``two_phase_deal``; the value, some thresholds and the chances
DATES = [
    ({"latest_year": [10]}, 192.3841, {5: 1.031, 10: 1.167}, [0.91, 0.50]),
    ({"latest_year": [10], "trigger": [0.9]}, 185.6215, {5: 0.9, 10: 0.9}, [0.89, 0.69]),
    ({"latest_year": [10], "obliged": [True]}, 164.0370, {5: 0.788, 10: 0}, [0.81, 0.81]),
    ({"obliged": [True]}, 162.1338, {5: 0}, [0.80, 0.80]),
]

WINDOWS = with_timing(airport(), latest_year=[20, 24])
TRIGGERED = with_timing(WINDOWS, trigger=[6.75, 9.45])
SIGNED = replace(WINDOWS, contract=Contract(0.8, band_years=10, royalty=0.05), tax=Tax(0.25, 20))
# The NPV, the value, the later phases' chances and the chance of a loss
AIRPORTS = [
    (with_timing(airport(), obliged=[True, True]), 166.7604, 120.9850, [1, 1], 0.18),
    (airport(), 166.7604, 139.8042, [0.61, 0.47], 0.07),
    (WINDOWS, 166.7604, 147.6366, [0.83, 0.65], 0.07),
    (TRIGGERED, 166.7604, 141.4814, [0.95, 0.83], 0.08),
    (SIGNED, 39.7642, 39.1260, [0.77, 0.59], 0.28),
]
