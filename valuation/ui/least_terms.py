"""The table of the least terms, which follows its page, and the button that applies each row."""

from functools import partial
from typing import get_args

from valuation.content.contract import rebalancing
from valuation.content.grantor.least_terms import applied_sentences, terms_blocks
from valuation.drawing.markup import block_html
from valuation.financing.workable import Instrument
from valuation.ui.display import problem, say_when_found, show, show_when_found
from valuation.ui.state import inbox
from valuation.ui.state.current import current
from valuation.workspace import Workspace
from valuation.workspace.least_terms import deal_in, offers_of, with_offer

_KEY = "apply-terms"
_CHART_HEIGHT = 250  # pixels


def show_least_terms(workspace: Workspace, *, can_apply: bool = True) -> None:
    """Without ``can_apply`` the rows have no buttons, as on the stage.

    Once a phase is built, the remedies that would restore the deal take the table's place.
    """
    if rebalancing.can_rebalance(workspace):
        show(rebalancing.shortfall_cards(workspace))
        show_remedies(workspace, export=can_apply)
        return

    def found(workspace: Workspace) -> str:
        blocks = terms_blocks(workspace)
        buttons = {name: {"Apply": f"{_KEY}-{own}"} for name, own in blocks.instruments.items()}
        remedies = buttons if can_apply else None
        table = block_html(blocks.table, remedies=remedies) if blocks.table else ""
        return table + (block_html(blocks.failures) if blocks.failures else "")

    if can_apply:
        for instrument in get_args(Instrument):
            inbox.listen(f"{_KEY}-{instrument}", partial(_apply, workspace, instrument))
        if refusal := current().refusals.get(_KEY):
            problem(refusal)
    key = "least-terms" if can_apply else "stage-terms"
    say_when_found(key, found, workspace, doing="Finding the least terms that work")


def show_remedies(workspace: Workspace, *, export: bool = True) -> None:
    """The chart and the table of what would restore the deal, which follow their page."""

    def table(workspace: Workspace) -> str:
        return block_html(rebalancing.rebalancing_table(workspace))

    if rebalancing.has_shortfall(workspace):
        show_when_found(
            "rebalancing",
            rebalancing.remedies_chart,
            workspace,
            export=export,
            doing="Finding what would restore the deal",
            plot_height=_CHART_HEIGHT,
        )
    say_when_found("remedies", table, workspace)


def _apply(shown: Workspace, instrument: Instrument, _: inbox.Entry) -> None:
    session = current()
    offer = offers_of(deal_in(shown)).get(instrument) if session.workspace == shown else None
    if offer is None:  # its table is gone, as after the first click of a double click
        return
    session.act(_KEY, partial(with_offer, offer=offer), outdates="terms.")
    if session.workspace != shown:
        session.notice = applied_sentences(shown, session.workspace, offer)
