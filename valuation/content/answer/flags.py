"""The few words beside the verdict: on the lenders, the government and anything to check."""

from valuation.content.answer import cautions
from valuation.content.contract.term_cautions import DOUBLE_COUNTS
from valuation.content.elements import figures
from valuation.content.elements.blocks import Flag, Text
from valuation.content.elements.figures import Money
from valuation.content.financing.lenders import cover_finding, cover_line
from valuation.content.grantor.cost import government_line
from valuation.content.sensitivity.what_ifs import what_if_caution
from valuation.workspace import Workspace


def flags(workspace: Workspace) -> list[Flag]:
    """Those that concern this project, in the order in which they are shown."""
    found = [what_if_flag(workspace), lenders_flag(workspace), _government_flag(workspace)]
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


def what_if_flag(workspace: Workspace) -> Flag | None:
    """None if the case is the plan."""
    caution = what_if_caution(workspace)
    return Flag(caution.title, [Text("", caution.paragraphs)], warns=True) if caution else None


def lenders_flag(workspace: Workspace) -> Flag | None:
    """None if there is no funding."""
    if not workspace.funding:
        return None
    notes = [Text("", [cover_line(workspace)])]
    cover = workspace.decision.cover
    if cover is None:
        return Flag("The loans do not fit", notes, warns=True)
    return Flag(cover_finding(cover, workspace.case), notes, warns=not cover.is_met)


def _government_flag(workspace: Workspace) -> Flag | None:
    if not workspace.project.involves_government:
        return None
    decision = workspace.decision
    receipts = decision.net_receipts
    money = Money.of(workspace.case)
    if money.shows(receipts):
        verb = "receives" if receipts > 0 else "pays"
        label = f"Government {verb} {money.short(abs(receipts))} net"
    else:
        label = "Government pays nothing net"
    if decision.no_bidder:
        label += " if built"
    return Flag(label, [Text("", [government_line(workspace)])])
