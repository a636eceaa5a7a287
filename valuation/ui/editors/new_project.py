"""The form for a new project. It edits a session of its own, so the open project stays as it is."""

from datetime import date

from valuation.checks import MAX_YEARS, whole
from valuation.model.editing import edits
from valuation.model.editing.computed import set_prices
from valuation.model.editing.starters import STARTERS, new_project
from valuation.model.inputs.formulas import prices_of
from valuation.ui.components.form import group
from valuation.ui.editors import assumptions, fields, grantor
from valuation.ui.editors.flows import PHASE_KEYS, UNIT_NAMES, removal
from valuation.ui.sidebar import undo_button
from valuation.ui.state.bindings import Binding, at
from valuation.ui.state.session import Session, on_project
from valuation.workspace import Decider, Workspace


def choose_starter(opened: Session) -> Session:
    """Each starting point keeps what was entered on it, until a project is created."""
    titles = [starter.title for starter in STARTERS.values()]
    name = list(STARTERS)[fields.pick("Start from", "starter", titles, kind="radio")]
    key = f"new:{name}"
    if key not in opened.view:
        project = new_project(name, date.today().year + 1)
        side: Decider = "grantor" if STARTERS[name].is_for_grantor else "concessionaire"
        opened.view[key] = Session(Workspace(project, side=side))
    draft: Session = opened.view[key]
    draft.on_screen = set()
    return draft


def outline(draft: Session) -> None:
    """The new project's name, money, years, payer and prices."""
    project = draft.project

    def set_length(workspace: Workspace, years: int) -> Workspace:
        first = workspace.project.first_year
        last = first + whole("The number of years", years, 1, MAX_YEARS) - 1
        return on_project(edits.set_years, first, last)(workspace)

    def set_first_year(workspace: Workspace, year: int) -> Workspace:
        prices = prices_of(workspace.project)
        moved = workspace.with_calendar_from(year)
        if prices.year != workspace.project.valuation_year:
            draft.view[assumptions.PRICES_YEAR_TYPED] = True
        if draft.view.get(assumptions.PRICES_YEAR_TYPED):
            return on_project(set_prices, prices)(moved)
        return moved

    with group("new-names", "row"):
        fields.text("Project name", at("project.name"))
        fields.text("Currency", at("project.currency"))
        fields.choice("Amounts are in", at("project.unit"), UNIT_NAMES)
        first = Binding("calendar", project.first_year, set_first_year)
        fields.number(
            "First year",
            first,
            "year",
            help="Every date moves with it, apart from a year of prices that you typed. The "
            "project is valued in the year before.",
        )
        length = Binding("length", len(project.years), set_length)
        fields.number("Years", length, "whole", help="The concession's length, building included.")
        grantor.payer(project)
        assumptions.prices(project)


def phases(draft: Session) -> None:
    """The name and the assumptions of each phase, side by side."""

    count = len(draft.project.phases)
    assumptions.table(draft.project, range(count), named=True)
    with group("new-phases", "row"):
        fields.action("Add a phase", "add-phase", on_project(edits.add_phase))
        fields.action(
            "Remove the last phase",
            "remove-phase",
            removal(count - 1),
            outdates=PHASE_KEYS,
            disabled=count == 1,
        )
        undo_button(draft)


def create_button(draft: Session, opened: Session) -> None:
    """Opens the draft as the project, if every entry was taken and every phase has flows."""

    def create() -> None:
        project = draft.project
        empty = [phase.name for phase in project.phases if not project.active_years(phase)]
        if draft.drafts:
            draft.refusals["create"] = "Correct the entries that are marked in red first."
        elif empty:
            draft.refusals["create"] = f"{empty[0]} has no cash flows. Give it some, or remove it."
        elif any(form is draft for form in opened.forms.values()):  # it is not yet created
            opened.open(draft.workspace)
            opened.view = {key: held for key, held in opened.view.items() if held is not draft}
            opened.view["opened"] = True

    fields.button("Create the project", "create", create, primary=True)
