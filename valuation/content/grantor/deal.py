"""What the deal is: its phases, its tariff, its term and its terms, and the grantor's inputs."""

from valuation.content.elements import figures
from valuation.content.elements.blocks import Table
from valuation.content.elements.figures import Money, exact_percent, percent
from valuation.content.elements.names import DRIVER_NAMES
from valuation.content.elements.sentences import capitalised
from valuation.content.financing.bid import price_words
from valuation.content.grantor.termination import payment_words
from valuation.content.inputs.assumptions import budget_words, grantor_inputs, term_inputs
from valuation.content.sensitivity.what_ifs import what_if_words
from valuation.model.decisions.commitment import at_stake
from valuation.model.decisions.rules import decision_years
from valuation.model.engine.ledger import ledger_of
from valuation.model.inputs.contract import TAX_PERIODS
from valuation.model.inputs.formulas import prices_of, unit_tariff
from valuation.model.inputs.grantor import CAUSE_WORDS
from valuation.model.inputs.levels import has_lines_for
from valuation.model.inputs.project import Project
from valuation.model.inputs.staging import staging_of
from valuation.workspace import Workspace

_MOST_PHASES = 5  # that have a row each


def deal_table(workspace: Workspace) -> Table:
    """In few enough rows for one slide."""
    project = workspace.case
    years = figures.counted(len(project.years), "year")
    rows = [("Term", f"{years}, from {project.first_year} to {project.years[-1]}")]
    rows += _phase_rows(project)
    if project.is_running and has_lines_for(project, "demand"):
        rows.append(
            (f"Demand in {project.valuation_year}", f"{percent(project.demand, 0)} of plan")
        )
    rows += _revenue_rows(workspace)
    rows += _term_rows(project)
    if project.grantor.budget is not None:
        rows.append(("Budget", budget_words(project, short=True)))
    if funding := workspace.case_funding:
        loans = (
            f"{exact_percent(funding.gearing)} of building costs at {exact_percent(funding.rate)}"
        )
        rows.append(("Loans", f"Up to {loans}, for {figures.counted(funding.years, 'year')}"))
    basis = "at today's demand" if project.is_running else "as planned"
    note = f"Amounts are {basis}, in each year's own money, unless their prices are named."
    if what_ifs := what_if_words(workspace.project, workspace.what_ifs):
        note += f" They include the what-if: {what_ifs}."
    return Table(
        title=f"The deal is {figures.counted(len(project.phases), 'phase')} over {years}",
        note=note,
        headings=["Item", "As it stands" if project.is_running else "As proposed"],
        rows=[[name, str(text)] for name, text in rows],
    )


def _phase_rows(project: Project) -> list[tuple[str, str]]:
    money = Money.of(project)
    staging = staging_of(project)
    amounts = at_stake(project.standing.plan if project.standing else project)
    what = "of capital" if has_lines_for(project, "capital") else "of costs"
    openings = ledger_of(project).opening

    def described(index: int) -> str:
        if staging.is_dropped[index]:
            return "Dropped"
        parts = [f"{money.short(amounts[index])} {what}"]
        years = decision_years(project, index)
        if staging.unavoidable[index]:
            parts.append("unavoidable")
        elif staging.is_built[index]:
            parts.append(f"decided in {project.phases[index].decision_year}")
        else:
            when = f"from {years[0]} to {years[-1]}" if len(years) > 1 else f"in {years[0]}"
            parts.append(f"{'to be decided' if project.is_running else 'decided'} {when}")
        if project.phases[index].obliged:
            parts.append("obliged")
        if staging.roles[index] == "earning" and openings[index] < len(project.years):
            verb = "opened" if openings[index] < project.past_years else "planned to open"
            parts.append(f"{verb} in {project.years[openings[index]]}")
        return ", ".join(parts)

    count = len(project.phases)
    shown = count if count <= _MOST_PHASES else _MOST_PHASES - 1
    rows = [(project.phases[index].name, described(index)) for index in range(shown)]
    if shown < count:
        last = decision_years(project, count - 1)[-1]
        rest = f"{money.short(amounts[shown:].sum())} {what}, the last decided by {last}"
        rows.append((f"{count - shown} more phases", rest))
    return rows


def _revenue_rows(workspace: Workspace) -> list[tuple[str, str]]:
    project = workspace.case
    prices = prices_of(project)
    money = Money.of(project)
    tariff = unit_tariff(workspace.project) * (1 + workspace.what_ifs.tariff)
    has_own_rises = any(
        p.assumptions and p.assumptions.own_inflation is not None for p in project.phases
    )
    rows = []
    for name, lines, paid, indexed in (
        ("Tariff", project.flows.revenue, project.grantor.fee_share, prices.tariff_indexed),
        (
            "Fixed payment",
            project.flows.fixed_revenue,
            project.grantor.payment_share,
            prices.payment_indexed,
        ),
    ):
        yearly = lines.sum(axis=0)[project.past_years :]
        if not yearly.any():
            continue
        first = int((yearly > 0).argmax())
        opening, highest = money.nonzero(yearly[first]), money.nonzero(yearly.max())
        said = f"{opening} in {project.years[project.past_years + first]}"
        if highest != opening:
            said += f", and up to {highest} a year"
        if name == "Tariff" and tariff:
            said = f"{price_words(project, tariff)} at {prices.year} prices"
        elif name == "Tariff":
            said = f"Revenue of {said}"
        if prices.indexation and indexed and not has_own_rises:
            part = "" if indexed == 1 else f"{exact_percent(indexed)} of it "
            said += f", {part}indexed at {exact_percent(prices.indexation)} a year"
        payers = {0.0: "Users pay it.", 1.0: "The government pays it."}
        shared = f"The government pays {exact_percent(paid)} of it."
        rows.append((name, f"{said}. {payers.get(paid, shared)}"))
    return rows


def _term_rows(project: Project) -> list[tuple[str, str]]:
    """The details of the band share a row with it, and those of the tax are left out."""
    money = Money.of(project)
    terms = term_inputs(project)
    for declared in TAX_PERIODS.values():
        terms.pop(declared.name, None)
    if share := terms.pop(DRIVER_NAMES["shared_above_cap"], ""):
        terms[DRIVER_NAMES["cap"]] += f", with {share} above it"
    period = terms.pop(DRIVER_NAMES["band_years"], "").lower()
    for name in (DRIVER_NAMES["floor"], DRIVER_NAMES["cap"]):
        if name in terms:
            terms[name] += f", for {period}"
    if project.has_grant_lines:
        terms[DRIVER_NAMES["grant"]] = f"{money.short(project.flows.grant.sum())} in all"
    if project.has_penalties:
        dearest = max(phase.stop_penalty for phase in project.phases)
        terms[DRIVER_NAMES["stop_penalty"]] = f"Up to {money.nonzero(dearest)}"
    return list(terms.items())


def inputs_table(project: Project) -> Table:
    """Every input of the grantor's that the project can use, defaults included."""
    inputs = grantor_inputs(project, with_defaults=True)
    for cause, words in CAUSE_WORDS.items():
        inputs[f"Paid on {words}"] = capitalised(payment_words(project.grantor, cause))
    return Table(
        title="The grantor's figures rest on these inputs",
        note="None of them changes the concessionaire's values.",
        headings=["Input", "Value"],
        rows=[[name, str(text)] for name, text in inputs.items()],
    )
