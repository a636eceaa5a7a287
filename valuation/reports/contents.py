"""What every report holds, and in which order."""

import hashlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property, partial

from valuation.about import PRODUCT, VERSION
from valuation.checks import InputError
from valuation.content import (
    assumptions,
    bridge,
    cautions,
    comparison,
    contract,
    debt,
    decisions,
    funding,
    funding_detail,
    government,
    heatmaps,
    hedges,
    market,
    method,
    outcomes,
    phases,
    published,
    published_gates,
    rate_risk,
    score,
    sensitivity,
    summary,
)
from valuation.content.blocks import Block, Section, Text
from valuation.content.figures import Money
from valuation.content.names import PART_NAMES
from valuation.content.verdict import verdict_text
from valuation.files.saved.project_file import SUFFIX, dump_workspace
from valuation.files.writing import file_stem
from valuation.pricing.curves import ZeroCurve
from valuation.workspace import FINANCING_PARTS, FinancingPart, Workspace


@dataclass(frozen=True)
class Report:
    workspace: Workspace
    made_on: date = field(default_factory=date.today)

    @property
    def title(self) -> str:
        return self.workspace.project.name

    @cached_property
    def project_file(self) -> str:
        return dump_workspace(self.workspace)

    @property
    def project_file_name(self) -> str:
        return file_stem(self.title) + SUFFIX

    @cached_property
    def stamp(self) -> str:
        """The fingerprint, the start of its SHA-256, ties a loose page to its project file."""
        fingerprint = hashlib.sha256(self.project_file.encode()).hexdigest()[:8]
        return f"{PRODUCT} {VERSION}, {self.made_on}, project file {fingerprint}"

    @cached_property
    def chart_stamp(self) -> str:
        return f"{self.title}: {summary.basis_line(self.workspace)} {self.stamp}."

    def reproduction(self, where: str) -> Text:
        return Text(
            "Every figure here can be reproduced",
            [
                f"The project file, with all inputs at full precision, is {where}. Open this "
                f"report in {PRODUCT} {VERSION}, or pass it to the command “concession report”."
            ],
        )

    @cached_property
    def sections(self) -> list[Section]:
        workspace, project = self.workspace, self.workspace.case
        each, rate = range(len(project.phases)), project.market.rate
        contents: dict[str, Sequence[Block]] = {
            "Decision brief": [
                verdict_text(workspace),
                summary.headline_cards(workspace),
                *_or_reason(lambda: [decisions.phases_table(workspace)]),
                *cautions.cautions(workspace),
                bridge.bridge_chart(project),
            ],
            "The values and their risk": [
                bridge.bridge_table(project),
                *_or_reason(lambda: [*outcomes.outcome_blocks(project)]),
                *_or_reason(lambda: [decisions.fan_chart(project)]),
                phases.values_table(project),
            ],
            "Assumptions": [
                assumptions.general_table(workspace.project),
                *assumptions.assumptions_tables(workspace.project),
                *([market.curve_chart(project, rate)] if isinstance(rate, ZeroCurve) else []),
                assumptions.dates_table(project),
                phases.timeline_chart(project),
                phases.flows_chart(project),
            ],
            "Contract": self._contract() if project.has_terms else [],
            "The government's side": self._government() if project.has_terms else [],
            "Funding": _or_reason(self._funding),
            "Sensitivities": [
                sensitivity.tornado_chart(workspace),
                sensitivity.break_even_table(workspace),
                sensitivity.responses_table(workspace),
                *_or_reason(lambda: list(heatmaps.heatmaps(workspace))),
            ],
            "Scenarios": _or_reason(self._scenarios),
            **{
                PART_NAMES[part]: _or_reason(partial(self._financing, part))
                for part in FINANCING_PARTS
                if part in workspace.reported
            },
            "The published method": _or_reason(self._published),
            "Method and caveats": [method.HOW, method.PUBLISHED, method.ASSUMES, method.LIMITS],
            "Each phase in detail": [phases.flows_table(project, index) for index in each],
        }
        return [Section(heading, blocks) for heading, blocks in contents.items() if blocks]

    def _published(self) -> list[Block]:
        workspace, project = self.workspace, self.workspace.case
        is_shown = workspace.sensitivity.measure == "compound"
        return [
            published.compound_text(project),
            published.compound_chart(project),
            published.compound_table(project),
            phases.values_chart(project),
            *([] if is_shown else [heatmaps.compound_heatmap(workspace)]),
            heatmaps.published_layout(workspace, whole=False),
            *cautions.date_notes(workspace),
            published_gates.gates_table(project),
            *(published_gates.chain_table(project, k) for k in range(len(project.phases))),
            published_gates.simulation_table(workspace),
        ]

    def _contract(self) -> list[Block]:
        return [*contract.worth_blocks(self.workspace.case), contract.trades(self.workspace)]

    def _government(self) -> list[Block]:
        guarantee = government.guarantee_text(self.workspace)
        return [
            *government.government_summary(self.workspace),
            *([guarantee] if guarantee else []),
            *(government.government_blocks(self.workspace) or ()),
        ]

    def _funding(self) -> list[Block]:
        if not (terms := self.workspace.case_funding):
            return []
        charts, tables, years = funding_detail.funding_blocks(self.workspace.case, terms)
        return [*funding.funding_summary(self.workspace, terms), *charts, *tables, *years]

    def _scenarios(self) -> list[Block]:
        if not (scenarios := self.workspace.scenarios):
            return []
        ranking = score.ranking(self.workspace) if scenarios[1:] else []
        return comparison.side_by_side(scenarios) + ranking

    def _financing(self, part: FinancingPart) -> list[Block]:
        workspace = self.workspace
        if part == "debt_layers":
            return debt.debt_blocks(workspace)
        if part == "rate_risk":
            if reason := rate_risk.why_nothing_moves(workspace):
                return [reason]
            return rate_risk.shift_blocks(workspace) + rate_risk.component_blocks(workspace)
        trades = hedges.trades_table(workspace.trades(), Money.of(workspace.case))
        finding, *working = hedges.hedge_blocks(workspace)
        return [finding, *([trades] if trades.rows else []), *working]


def _or_reason(build: Callable[[], list[Block]]) -> list[Block]:
    """A part that cannot be computed says so in its place, and the rest of the report stands."""
    try:
        return build()
    except InputError as error:
        return [Text("This part could not be computed", [str(error)], caution=True)]
