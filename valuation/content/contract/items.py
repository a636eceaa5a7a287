"""The names and colours of what the government pays and receives."""

from typing import NamedTuple

from valuation.content.elements.charts import BLUE, GOLD, NAVY, ORANGE, PURPLE, RUST, TEAL
from valuation.model.inputs.drivers import DRIVERS, PAYMENTS


class Item(NamedTuple):
    """``word`` is the short form, for a card's caption or a sentence."""

    name: str
    word: str
    colour: str


_PAYMENT_COLOURS = {"grant": ORANGE, "royalty": TEAL}

# By the keys of ``PAID`` and ``RECEIVED``.
ITEMS = {
    payment.item: Item(
        name=DRIVERS[term].name,
        word=payment.item.replace("_", " "),
        colour=_PAYMENT_COLOURS.get(payment.item, RUST),
    )
    for term, payment in PAYMENTS.items()
} | {
    "fees": Item("Fees", "fees", BLUE),
    "availability": Item("Availability payments", "availability payments", TEAL),
    "guarantee": Item("Guarantee", "guarantee", GOLD),
    "shared_revenue": Item("Shared revenue", "sharing", NAVY),
    "tax": Item("Income tax", "tax", BLUE),
    "penalties": Item("Penalties", "penalties", PURPLE),
}
