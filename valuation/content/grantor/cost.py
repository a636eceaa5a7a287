"""What the concession costs the public, who pays it, and whether it needs support."""

from collections.abc import Sequence

from valuation.content.contract.items import ITEMS
from valuation.content.elements import figures
from valuation.content.elements.blocks import Card, Cards, Table, Text
from valuation.content.elements.charts import Bars
from valuation.content.elements.figures import NONE, Money, exact_percent, percent
from valuation.content.elements.names import MEASURE_NAMES, grantor_answers
from valuation.content.elements.sentences import capitalised, paragraph
from valuation.content.grantor.signing import building_words, from_now
from valuation.content.sensitivity.what_ifs import centre_name, why_idle
from valuation.content.value.bridge import Step, waterfall
from valuation.grantor.decision import Decision
from valuation.grantor.side import GovernmentSide, government_side, present_values
from valuation.model.contract.government import PAID, RECEIVED, Support, support
from valuation.model.contract.negotiation import term_values
from valuation.model.decisions.rules import Gate, best_gates
from valuation.model.inputs.levels import has_lines_for
from valuation.model.inputs.project import Project
from valuation.model.inputs.staging import staging_of
from valuation.workspace import Workspace

USERS_PAY = "Users pay"
IF_ALL_BUILT = "with every phase built"
UNSERVED = (
    "A dropped phase lowers the cost, but is no gain to the public, since the people whom it would "
    "serve go without."
)


def side_of(workspace: Workspace, *, committed: bool = False) -> GovernmentSide:
    """The government's side of the case, with the workspace's simulation and loans."""
    return government_side(
        workspace.case,
        paths=workspace.simulation.paths,
        seed=workspace.simulation.seed,
        funding=workspace.workable_funding,
        committed=committed,
    )


def basis_sentence(workspace: Workspace) -> str:
    """What the grantor's amounts are averages of. Empty if they are certain."""
    project = workspace.case
    if workspace.decision.no_bidder:
        refusal = grantor_answers(project)["no_bidder"].name
        return f"{refusal}, so these amounts have {building_words(project)}."
    if not has_lines_for(project, "demand"):
        return ""
    averages = f"These are averages, with demand centred on {centre_name(workspace)}"
    if staging_of(project).undecided and last_open_gate(project).chance < 1:
        averages += ", that allow for phases that are never built"
    return f"{averages}."


def last_open_gate(project: Project) -> Gate:
    """The gate of the last phase that is still to be decided. There must be one."""
    return best_gates(project, "staged")[staging_of(project).undecided[-1]]


def rate_words(project: Project) -> str:
    """The rate at which the grantor's present values are taken."""
    rate = project.grantor.rate
    return "the risk-free rate" if rate is None else f"the grantor's rate of {exact_percent(rate)}"


def government_line(workspace: Workspace) -> str:
    """What it pays and receives, for the verdict. Empty if no money can change hands."""
    if not workspace.project.involves_government:
        return ""
    decision = workspace.decision
    values = present_values(decision.accounts)
    money = Money.of(workspace.case)

    def amount_in(items: Sequence[str]) -> str:
        names = [ITEMS[item].name.lower() for item in items if money.shows(values[item])]
        total = sum(values[item] for item in items)
        if not names:
            return "next to nothing" if total > decision.accounts.cases.noise else "nothing"
        return f"{money.words(total)} in {figures.joined(names)}"

    return paragraph(
        f"The government can expect to pay {amount_in(PAID)}, and to receive "
        f"{amount_in(RECEIVED)}{from_now(workspace.case)}, in today's money.",
        basis_sentence(workspace),
        users_pay_sentence(workspace.project),
    )


def users_pay_sentence(project: Project) -> str:
    """The default on which every figure here turns. Empty if the government pays any tariff."""
    if project.grantor.fee_share or not has_lines_for(project, "fee_share"):
        return ""
    return (
        "Users are taken to pay all of the tariff. If the government pays it, say so on Contract."
    )


def cost_card(workspace: Workspace) -> Card:
    """The cost to the public, with who bears it."""
    decision = workspace.decision
    money = Money.of(decision.project)
    net = decision.net_receipts
    if not money.shows(net):
        caption = "All paid by users" if money.shows(decision.users_pay) else "No one pays"
    elif net > 0:
        caption = f"The government gains {money.short(net)}"
    elif money.shows(decision.users_pay):
        caption = f"Government's net part: {money.short(-net)}"
    else:
        caption = "All paid by the government"
    meaning = paragraph(
        f"This is what users and the government pay{from_now(decision.project)}, less what the "
        f"government receives, in today's money at {rate_words(decision.project)}.",
        basis_sentence(workspace),
    )
    label = MEASURE_NAMES["public_cost"]
    return Card.amount(label, money, decision.public_cost, caption, meaning)


def cost_cards(workspace: Workspace) -> Cards:
    """The cost to the public, and its parts if the project has more than one of the three."""
    decision = workspace.decision
    money = Money.of(decision.project)
    values = present_values(decision.accounts)

    def listed(items: Sequence[str]) -> str:
        words = [ITEMS[item].word for item in items if money.shows(values[item])]
        return capitalised(figures.joined(words) or "in today's money")

    parts = [
        (USERS_PAY, decision.users_pay, "In today's money"),
        ("The government pays", decision.government_pays, listed(PAID)),
        ("The government receives", decision.government_receives, listed(RECEIVED)),
    ]
    cards = [
        Card.amount(label, money, amount, caption)
        for label, amount, caption in parts
        if money.shows(amount)
    ]
    return Cards([cost_card(workspace), *(cards if len(cards) > 1 else [])])


def _steps(decision: Decision) -> list[Step]:
    """Each part of the cost to the public that shows, and then that cost."""
    money = Money.of(decision.project)
    values = present_values(decision.accounts)
    steps = [Step(USERS_PAY, decision.users_pay)]
    steps += [Step(ITEMS[item].name, values[item]) for item in PAID]
    steps += [Step(ITEMS[item].name, -values[item]) for item in RECEIVED]
    total = Step(MEASURE_NAMES["public_cost"], decision.public_cost, total=True)
    return [*(step for step in steps if money.shows(step.amount)), total]


def _steps_note(workspace: Workspace) -> str:
    project = workspace.case
    tax = ""
    if project.tax and project.grantor.tax_share:
        relief = "after the funding plan's" if workspace.workable_funding else "before any"
        tax = f"The tax is this government's share, {relief} relief for interest."
    return paragraph(
        "Payments add to the cost, and the government's receipts take away from it. Present values "
        f"are at {rate_words(project)}.",
        basis_sentence(workspace),
        tax,
    )


def cost_chart(workspace: Workspace) -> Bars | None:
    """A waterfall of the parts of the cost to the public. None unless it has several."""
    decision = workspace.decision
    *parts, total = _steps(decision)
    if len(parts) < 2:
        return None
    money = Money.of(decision.project)
    cost = f"{money.short(total.amount)} in today's money{from_now(decision.project)}"
    title = f"The concession costs the public {cost}"
    if decision.no_bidder:
        title += f", {IF_ALL_BUILT}"
    note = _steps_note(workspace)
    return waterfall(
        "public-cost", title, note, [*parts, total], money, legend=("In all", "Paid", "Received")
    )


def cost_table(workspace: Workspace) -> Table:
    """The same parts, with all their digits."""
    steps = _steps(workspace.decision)
    money = Money.of(workspace.case)
    return Table(
        title="The cost to the public, item by item",
        note=_steps_note(workspace),
        headings=["Item", "Present value"],
        rows=[[step.name, money(step.amount, signed=not step.total)] for step in steps],
        strong=[len(steps) - 1],
        unit=money.unit,
    )


def support_cards(project: Project) -> Cards | None:
    """The self-liquidating ratio and the break-even grant. None once capital may be sunk."""
    if project.is_running:
        return None
    found = support(project)
    return Cards([_ratio_card(project, found), _grant_card(project, found)])


def _ratio_card(project: Project, found: Support) -> Card:
    ratio = found.self_liquidating_ratio
    label = "Self-liquidating ratio"
    if ratio is None or found.users_ratio is None:
        return Card(label, NONE, "The project has no outflows")
    meaning = (
        f"If every phase is built, with no grant or guarantee, inflows pay for {percent(ratio, 1)} "
        "of outflows at the WACC, capital and tax included."
    )
    if project.government_pays_revenue:
        meaning += f" What users pay covers {percent(found.users_ratio, 1)} of them."
    if ratio < 1:
        caption = "It needs support"
    elif project.government_pays_revenue:
        caption = "Counting the government's payments"
    else:
        caption = "It pays its way"
    decimals = 2 if abs(ratio - 1) > 0.005 else 4  # a near miss must not read 1.00
    return Card(label, figures.number(ratio, decimals), caption, meaning)


def _grant_card(project: Project, found: Support) -> Card:
    grant = found.break_even_grant
    if grant is None:
        caption = "No grant is enough"
    elif grant:
        caption = "Of capital"
    else:
        caption = "None is needed"
    return Card(
        label="Break-even grant",
        figure=NONE if grant is None else percent(grant, 1),
        caption=caption,
        meaning=_grant_sentences(project, found),
    )


def support_text(project: Project) -> Text | None:
    """The meanings of ``support_cards``, for a report in which a card cannot be clicked."""
    cards = support_cards(project)
    if cards is None:
        return None
    meanings = [card.meaning for card in cards.cards if card.meaning]
    return Text("Whether the project needs support", meanings)


def _grant_sentences(project: Project, found: Support) -> str:
    grant = found.break_even_grant
    if grant is None:
        reason = why_idle(project, "capital_grant") or "All of the capital is not enough."
        return f"No capital grant brings the concessionaire's NPV to zero. {reason}"
    if not (grant and found.break_even_grant_pv):
        return "The concessionaire's NPV needs no grant to reach zero."
    worth = Money.of(project).words(found.break_even_grant_pv)
    said = (
        f"A grant of {percent(grant, 1)} of capital, worth {worth} at the WACC, brings the "
        "concessionaire's NPV to zero."
    )
    signed = []
    if project.contract and project.contract.capital_grant:
        signed.append(f"the {exact_percent(project.contract.capital_grant)}")
    if project.has_grant_lines:
        signed.append("the grant in amounts")
    if signed:
        said += f" That is in place of {figures.joined(signed)} now set."
    return said


def guarantee_text(workspace: Workspace) -> Text | None:
    """The floor's worth to a budget, a market and the concessionaire. None if there is no floor."""
    money = Money.of(workspace.case)
    terms = term_values(workspace.case).terms
    floor = next((each for each in terms if each.term == "floor"), None)
    if floor is None:
        return None
    no_bidder = workspace.decision.no_bidder
    side = side_of(workspace, committed=no_bidder)
    simulation = workspace.simulation
    called = figures.simulated_chance(side.chance_of_call)
    if side.guarantee_bad_case > 0:
        bad_case = (
            "In a bad case, which is exceeded one time in twenty, it costs "
            f"{money.words(side.guarantee_bad_case)}."
        )
    else:
        bad_case = "Calls are rarer than one in twenty, but one can cost far more than the average."
    return Text(
        f"The chance that the guarantee is called at least once is {called}"
        + (f", {IF_ALL_BUILT}" if no_bidder else ""),
        [
            f"For a budget: it costs {money.words(side.present_values['guarantee'])} on average. "
            f"{bad_case}",
            f"As a price: a market would ask {money.words(side.guarantee_price)} to take the "
            "payments over. That uses risk-neutral demand, which charges for the risk.",
            f"For the concessionaire: the floor adds {money.words(floor.last)} to the staged "
            "value. That is a third figure, after any tax and royalty and at its own WACC.",
            f"The chance and the bad cases come from {simulation.paths:,} simulated paths of "
            f"demand, with seed {simulation.seed}. The other figures use no random numbers.",
        ],
        folded=True,
    )
