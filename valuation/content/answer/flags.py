"""The few words beside the verdict: on the lenders, the government and anything to check."""

from valuation.checks import InputError
from valuation.content.answer import cautions
from valuation.content.contract.government import expected_net, government_line
from valuation.content.contract.term_cautions import DOUBLE_COUNTS
from valuation.content.elements import figures
from valuation.content.elements.blocks import Flag, Text
from valuation.content.elements.figures import Money
from valuation.content.financing.funding import cover_line
from valuation.content.sensitivity.what_ifs import what_if_caution
from valuation.financing.funding import funding_plan
from valuation.workspace import Workspace


def flags(workspace: Workspace) -> list[Flag]:
    """Those that concern this project, in the order in which they are shown."""
    found = [_what_if(workspace), _lenders(workspace), _government(workspace)]
    return [flag for flag in found if flag] + check_flags(workspace)


def check_flags(workspace: Workspace) -> list[Flag]:
    """A caution that could change the decision is named. The others are counted."""
    named = []
    counted = []
    for note in cautions.set_up_cautions(workspace):
        if label := _decisive_label(workspace, note):
            named.append(Flag(label, [note], warns=True))
        else:
            counted.append(note)
    if not counted:
        return named
    label = figures.counted(len(counted), "more thing" if named else "thing")
    return [*named, Flag(f"{label} to check", counted, warns=True, counts=True)]


def _decisive_label(workspace: Workspace, note: Text) -> str:
    """Empty unless the caution could change the decision."""
    if note.key == cautions.DEFAULTS and cautions.has_default_market(workspace.project):
        return "Rests on unconfirmed defaults"
    if note.key in (cautions.REMOTE_TRIGGER, cautions.UNAVOIDABLE):
        return note.title
    return DOUBLE_COUNTS.get(note.key, "")


def _what_if(workspace: Workspace) -> Flag | None:
    caution = what_if_caution(workspace)
    return Flag(caution.title, [Text("", caution.paragraphs)], warns=True) if caution else None


def _lenders(workspace: Workspace) -> Flag | None:
    funding = workspace.case_funding
    if not funding:
        return None
    notes = [Text("", [cover_line(workspace)])]
    try:
        plan = funding_plan(workspace.case, funding)
    except InputError:
        return Flag("The loans do not fit", notes, warns=True)
    if short := plan.years_below(funding.cover):
        years = figures.counted(len(short), "year")
        return Flag(f"Lenders' cover is missed in {years}", notes, warns=True)
    return Flag("Lenders are covered" if plan.debt else "Nothing is borrowed", notes)


def _government(workspace: Workspace) -> Flag | None:
    if not workspace.project.has_terms:
        return None
    receipts = expected_net(workspace)
    money = Money.of(workspace.case)
    if money.shows(receipts):
        verb = "receives" if receipts > 0 else "pays"
        label = f"Government {verb} {money.short(abs(receipts))} net"
    else:
        label = "Government pays nothing net"
    return Flag(label, [Text("", [government_line(workspace)])])
