"""What every report holds, and in which order."""

import hashlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property, partial
from typing import TypeAlias

from valuation.about import PRODUCT, VERSION
from valuation.checks import InputError
from valuation.content.answer import cautions, summary
from valuation.content.answer.brief import Brief, brief_of
from valuation.content.contract import negotiation
from valuation.content.contract.rebalancing import RESTORE, rebalancing_slide, remedies_table
from valuation.content.elements.blocks import Block, Section, Text
from valuation.content.elements.charts import Chart
from valuation.content.elements.figures import Money
from valuation.content.elements.names import PART_NAMES
from valuation.content.financing import debt, exposure, funding, funding_detail, hedges, rate_risk
from valuation.content.grantor import (
    bids,
    cost,
    deal,
    least_terms,
    payments,
    termination,
    value_for_money,
)
from valuation.content.grantor.slides import GRANTOR_SLIDES
from valuation.content.inputs import assumptions, market
from valuation.content.inputs.demand import capacity_chart
from valuation.content.method import explanation, published, published_gates
from valuation.content.scenarios import comparison, score
from valuation.content.sensitivity import heatmaps, swings
from valuation.content.value import bridge, decisions, fan, outcomes, phases
from valuation.files.saved.project_file import SUFFIX, dump_workspace
from valuation.files.writing import file_stem
from valuation.model.inputs.staging import staging_of
from valuation.pricing.curves import ZeroCurve
from valuation.workspace import FINANCING_PARTS, FinancingPart, Workspace

_MOST_FINDINGS = 11
# If there are more findings than that, these move to the appendix, in this order.
_LEAST_NEEDED = ("The published method", "Capacity", "Two ways")
_GOVERNMENT = "The government's side"
_Blocks: TypeAlias = Sequence[Block | None]  # None is a block that does not apply
_Maker: TypeAlias = Callable[[], _Blocks]


@dataclass(frozen=True)
class _Topic:
    """The blocks on one topic, shared out between the findings and the appendix."""

    finding: _Blocks = ()
    appendix: _Blocks = ()


@dataclass(frozen=True)
class Report:
    """The contents that every format writes. Each part is computed when it is first read."""

    workspace: Workspace
    made_on: date = field(default_factory=date.today)
    with_appendix: bool = True

    @property
    def title(self) -> str:
        """The project's name."""
        return self.workspace.project.name

    @cached_property
    def project_file(self) -> str:
        """The text of the saved project, which every report carries."""
        return dump_workspace(self.workspace)

    @property
    def project_file_name(self) -> str:
        return file_stem(self.title) + SUFFIX

    @cached_property
    def stamp(self) -> str:
        """The fingerprint, the start of its SHA-256, ties a loose page to its project file."""
        fingerprint = hashlib.sha256(self.project_file.encode()).hexdigest()[:8]
        return f"{PRODUCT} {VERSION}, {self.made_on}, project file {fingerprint}"

    @property
    def footer(self) -> str:
        """A page that is passed round alone must not pass for the plan."""
        is_what_if = bool(self.workspace.what_ifs.levels)
        return f"A what-if, not the plan. {self.stamp}" if is_what_if else self.stamp

    @cached_property
    def chart_stamp(self) -> str:
        """For a chart that is passed round alone: its project, its basis and the ``stamp``."""
        return f"{self.title}: {summary.basis_line(self.workspace)} {self.stamp}."

    def reproduction(self, where: str) -> Text:
        """How to get the project back. ``where`` says where this format keeps its file."""
        return Text(
            "Every figure here can be reproduced",
            [
                f"The project file, with all inputs at full precision, is {where}. Open this "
                f"report in {PRODUCT} {VERSION}, or pass it to the command “concession report”."
            ],
        )

    @cached_property
    def brief(self) -> Brief:
        """The first page."""
        return brief_of(self.workspace)

    @cached_property
    def reasons(self) -> list[Text]:
        """What stands behind the verdict and its flags."""
        verdict = self.brief.verdict
        texts = [Text("Why", verdict.reasons)] if verdict.reasons else []
        for flag in verdict.flags:
            for note in flag.notes:
                texts.append(Text(note.title or flag.label, note.paragraphs, caution=flag.warns))
        return texts

    @cached_property
    def findings(self) -> list[Section]:
        """Each is one chart or table, after any figures that lead to it.

        A finding that would have nothing to show is left out.
        """
        return [own for own in self._all_findings if own.heading not in self._crowded_out]

    @cached_property
    def _all_findings(self) -> list[Section]:
        is_grantor = self.workspace.side == "grantor"
        return _sections(
            self._grantor_findings() if is_grantor else self._concessionaire_findings()
        )

    @cached_property
    def _crowded_out(self) -> dict[str, Sequence[Block]]:
        found = {section.heading: section.blocks for section in self._all_findings}
        surplus = max(len(found) - _MOST_FINDINGS, 0)
        headings = [heading for heading in _LEAST_NEEDED if heading in found]
        return {heading: found[heading] for heading in headings[:surplus]}

    @property
    def written_findings(self) -> list[Section]:
        """For a paper, which has no need to enlarge a picture of the brief as a slide does."""
        shown = {picture.key for picture in self.brief.pictures}

        def new_blocks(section: Section) -> _Blocks:
            blocks = section.blocks
            return [own for own in blocks if not (isinstance(own, Chart) and own.key in shown)]

        return _sections({own.heading: partial(new_blocks, own) for own in self.findings})

    def _concessionaire_findings(self) -> dict[str, _Maker]:
        workspace = self.workspace
        project = workspace.case
        choices = "The right to stop"
        if project.has_timing or project.shared_demand:
            choices = "From the NPV to the staged value"
        return {
            "Risk": lambda: [outcomes.outcome_chart(project)],
            choices: lambda: [bridge.bridge_slide(project)],
            "Decisions": lambda: [fan.fan_slide(project)],
            "Capacity": lambda: [capacity_chart(project)] if project.shared_demand else [],
            "Cash flows": lambda: [phases.flows_chart(project)],
            "Heatmap": lambda: [heatmaps.map_slide(workspace)],
            "What matters most": lambda: [swings.tornado_chart(workspace)],
            RESTORE: lambda: rebalancing_slide(workspace),
            "Contract": lambda: self._contract.finding,
            _GOVERNMENT: lambda: self._government.finding,
            "Funding": lambda: self._funding.finding,
            "Bids": lambda: bids.bids_slide(workspace),
            "Scenarios": lambda: self._scenarios.finding,
            "The published method": lambda: [published.compound_slide(project)],
        }

    def _grantor_findings(self) -> dict[str, _Maker]:
        workspace = self.workspace
        project = workspace.case
        slides = {heading: partial(make, workspace) for heading, make in GRANTOR_SLIDES.items()}
        return slides | {
            "Scenarios": lambda: self._scenarios.finding,
            "Capacity": lambda: [capacity_chart(project)] if project.shared_demand else [],
        }

    @cached_property
    def appendix(self) -> list[Section]:
        """Everything else. It is empty if it was left out."""
        if not self.with_appendix:
            return []
        workspace = self.workspace
        project = workspace.case
        makers: dict[str, _Maker] = {
            "The concessionaire's values and their risk": lambda: [
                bridge.bridge_table(project),
                decisions.phases_table(workspace),
                decisions.yearly_rule_table(project),
                outcomes.outcome_table(project),
                phases.values_table(project),
            ],
            RESTORE: lambda: [remedies_table(workspace)],
            "Assumptions": partial(_assumptions, workspace),
            "Contract": lambda: self._contract.appendix,
            _GOVERNMENT: lambda: self._government.appendix,
            "Funding": lambda: self._funding.appendix,
            "Sensitivities": lambda: [
                swings.break_even_table(workspace),
                swings.responses_table(workspace),
                *_or_reason(lambda: [heatmaps.gap_map(workspace)]),
            ],
            "Bids": partial(_bids, workspace),
            "Scenarios": lambda: self._scenarios.appendix,
        }
        if workspace.side == "grantor":
            first: dict[str, _Maker] = {
                _GOVERNMENT: makers.pop(_GOVERNMENT),
                "Terms": partial(_terms, workspace),
            }
            makers = first | makers
        for part in FINANCING_PARTS:
            if part in workspace.reported:
                makers[PART_NAMES[part]] = partial(_FINANCING_MAKERS[part], workspace)
        makers["The published method"] = partial(_published_method, workspace)
        for heading, blocks in self._crowded_out.items():
            makers.setdefault(heading, partial(list, blocks))  # or that topic has it in full
        makers["Method and caveats"] = lambda: explanation.TEXTS
        makers["Each phase in detail"] = lambda: [
            phases.flows_table(project, index) for index in range(len(project.phases))
        ]
        return _sections(makers)

    @property
    def charts(self) -> list[Chart]:
        """Every chart of the brief, the findings and the appendix, in that order, once each."""
        charts: list[Chart] = list(self.brief.pictures)
        for section in (*self.findings, *self.appendix):
            charts += [block for block in section.blocks if isinstance(block, Chart)]
        if self.workspace.side == "concessionaire" and self.brief.verdict.answer:
            # Overview shows the bridge even where it is not worth a slide.
            charts.append(bridge.bridge_chart(self.workspace.case))
        return list({chart.key: chart for chart in charts}.values())

    @cached_property
    def _contract(self) -> _Topic:
        try:
            return _contract_topic(self.workspace)
        except InputError as error:
            return _Topic(finding=[_reason(error)])

    @cached_property
    def _government(self) -> _Topic:
        try:
            return _government_topic(self.workspace)
        except InputError as error:
            return _Topic(appendix=[_reason(error)])

    @cached_property
    def _funding(self) -> _Topic:
        try:
            return _funding_topic(self.workspace)
        except InputError as error:
            return _Topic(appendix=[_reason(error)])

    @cached_property
    def _scenarios(self) -> _Topic:
        try:
            return _scenarios_topic(self.workspace)
        except InputError as error:
            return _Topic(finding=[_reason(error)])


def _contract_topic(workspace: Workspace) -> _Topic:
    if not workspace.case.has_terms:
        return _Topic()
    worth = negotiation.worth_blocks(workspace.case)
    forced = negotiation.obligations_text(workspace.case)
    trades = negotiation.trades(workspace)
    slide = negotiation.worth_slide(workspace.case)
    return _Topic(finding=[slide], appendix=[worth.table, worth.caveat, forced, trades])


def _government_topic(workspace: Workspace) -> _Topic:
    project = workspace.case
    is_grantor = workspace.side == "grantor"
    if not (is_grantor or project.involves_government):
        return _Topic()
    appendix: list[Block | None] = [
        cost.cost_table(workspace),
        cost.support_cards(project),
        cost.support_text(project),
        cost.guarantee_text(workspace),
        payments.yearly_table(workspace),
    ]
    if is_grantor:
        value = value_for_money.value_blocks(workspace.decision)
        owed = termination.termination_blocks(workspace.decision)
        appendix += [value.table if value else None, owed.yearly if owed else None]
        return _Topic(appendix=[*appendix, deal.inputs_table(project)])
    pays = workspace.decision.dearest_year is not None
    chart = payments.payments_chart(workspace) if pays else cost.cost_chart(workspace)
    return _Topic([cost.cost_cards(workspace), chart] if chart else [], appendix)


def _funding_topic(workspace: Workspace) -> _Topic:
    loans = workspace.case_funding
    if not loans:
        return _Topic()
    detail = funding_detail.funding_blocks(workspace.case, loans)
    outline = funding.funding_summary(workspace, loans)
    tables = [detail.sources, detail.loans, detail.yearly_waterfall, detail.schedule]
    if workspace.side == "grantor":  # its own finding has the cover
        return _Topic(appendix=[outline.cards, outline.finding, detail.waterfall, *tables])
    if detail.cover is None:
        return _Topic(
            finding=[outline.cards, detail.waterfall], appendix=[outline.finding, *tables]
        )
    return _Topic(
        finding=[outline.cards, detail.cover],
        appendix=[outline.finding, detail.waterfall, *tables],
    )


def _scenarios_topic(workspace: Workspace) -> _Topic:
    ranking = score.ranking(workspace) if workspace.saved or workspace.bids else None
    scored: _Blocks = [ranking.chart, ranking.working] if ranking else []
    if not workspace.saved:
        return _Topic(appendix=scored)
    compared = comparison.comparison_blocks(workspace)
    appendix = [*compared.details, *scored]
    if ranking and workspace.side == "grantor" and workspace.scenarios:
        # A grantor asks what its saved copies cost the public, not what they earn a bidder.
        entered = {bid.name for bid in workspace.bids}
        rivals = [own for own in ranking.candidates if own.name not in entered]
        if len(rivals) > 1:
            costs = bids.copies_chart(rivals, workspace.project)
            return _Topic(finding=[costs], appendix=[compared.values, *appendix])
    return _Topic(finding=[compared.values], appendix=appendix)


def _terms(workspace: Workspace) -> _Blocks:
    return [least_terms.terms_blocks(workspace).table, least_terms.floor_chart(workspace)]


def _bids(workspace: Workspace) -> _Blocks:
    blocks = bids.bid_blocks(workspace)
    return [blocks.terms, blocks.costs, *blocks.cautions]


def _assumptions(workspace: Workspace) -> _Blocks:
    plan = workspace.project
    project = workspace.case
    rate = project.market.rate
    return [
        assumptions.general_table(plan),
        *assumptions.assumptions_tables(plan),
        assumptions.dates_table(project),
        market.curve_chart(project, rate) if isinstance(rate, ZeroCurve) else None,
    ]


def _published_method(workspace: Workspace) -> _Blocks:
    project = workspace.case
    is_map_in_findings = workspace.sensitivity.measure == "compound"
    return [
        published.compound_table(project),
        phases.values_chart(project),
        None if is_map_in_findings else heatmaps.compound_heatmap(workspace),
        heatmaps.published_layout(workspace, whole=False),
        *cautions.date_notes(workspace),
        published_gates.gates_table(project),
        *(published_gates.chain_table(project, index) for index in staging_of(project).undecided),
        published_gates.simulation_table(workspace),
    ]


def _debt_layers(workspace: Workspace) -> _Blocks:
    blocks = debt.debt_blocks(workspace)
    return [blocks.cards, *blocks.details]


def _rate_risk(workspace: Workspace) -> _Blocks:
    if reason := rate_risk.why_nothing_moves(workspace):
        return [reason]
    shifts = rate_risk.shift_blocks(workspace)
    components = rate_risk.component_blocks(workspace)
    return [shifts.chart, shifts.table, components.finding, components.chart, components.table]


def _hedge_exposure(workspace: Workspace) -> _Blocks:
    blocks = exposure.exposure_blocks(workspace)
    if blocks is None:
        return [exposure.NO_HEDGES]
    trades = hedges.trades_table(workspace.trades(), Money.of(workspace.case))
    return [blocks.cards, blocks.finding, trades, blocks.run_off, blocks.total, *blocks.working]


_FINANCING_MAKERS: dict[FinancingPart, Callable[[Workspace], _Blocks]] = {
    "debt_layers": _debt_layers,
    "rate_risk": _rate_risk,
    "hedge_exposure": _hedge_exposure,
}


def _sections(makers: Mapping[str, _Maker]) -> list[Section]:
    sections = (Section(heading, _or_reason(make)) for heading, make in makers.items())
    return [section for section in sections if section.blocks]


def _or_reason(make: _Maker) -> list[Block]:
    try:
        return [block for block in make() if block]
    except InputError as error:
        return [_reason(error)]


def _reason(error: InputError) -> Text:
    """A part that cannot be computed says so in its place, and the rest of the report stands."""
    return Text("This part could not be computed", [str(error)], caution=True)
