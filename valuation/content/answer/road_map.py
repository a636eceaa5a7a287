"""The phases on one timeline, each with its capital, gate, condition and chance."""

from valuation.content.elements import figures
from valuation.content.elements.charts import (
    GREY,
    MINT,
    NAVY,
    TEAL,
    Kind,
    Lane,
    LaneHeadings,
    Lanes,
    Span,
)
from valuation.content.elements.figures import Money
from valuation.content.elements.names import in_sentence
from valuation.content.elements.scales import Scale
from valuation.content.elements.sentences import capitalised, paragraph
from valuation.content.value.decisions import phases_table, state_of
from valuation.content.value.thresholds import (
    DemandUnit,
    quoted_gate,
    stop_text,
    sure_gate,
    two_sided,
    window_years,
)
from valuation.model.decisions.commitment import at_stake, likely_life
from valuation.model.decisions.rules import Gate, Window, best_gates, best_windows, last_gate
from valuation.model.decisions.verdict import STAGED_FROM, outlook, verdict
from valuation.model.inputs.levels import has_lines_for
from valuation.model.inputs.project import Project
from valuation.model.inputs.staging import staging_of
from valuation.workspace import Workspace

_BUILD = Kind("Build", GREY)
_OPERATE = Kind("Operate", NAVY)
_WINDOW = Kind("Window", MINT)
_LIKELY = Kind("Likely", TEAL)
_LIKELY_SHARES = (0.25, 0.75)
_LONGEST_UNIT = 20  # characters; a longer one would crowd its figure out of the caption
_NOISE = 1e-9  # in a chance


def road_map(workspace: Workspace) -> Lanes:
    """A lane for each phase. Its table is that of the gates, with the money at stake added."""
    project = workspace.case
    money = Money.of(project)
    gates = best_gates(project, "staged")
    amounts = at_stake(project).tolist()
    amounts_name = "Capital" if has_lines_for(project, "capital") else "All costs"
    staging = staging_of(project)
    lanes = [
        Lane(
            name=gate.phase,
            label=state_of(project, index).capitalize() or whole_chance(gate.chance),
            spans=_spans(project, index),
            strong=True,
            faint=gate.chance < 1 - STAGED_FROM,
            detail="" if staging.is_dropped[index] else money.short(amounts[index]),
            gate=None if staging.is_dropped[index] else gate.year,
            caption=_caption(project, index),
            window=[]
            if staging.unavoidable[index]
            else _window_spans(best_windows(project)[index]),
        )
        for index, gate in enumerate(gates)
    ]
    rules = phases_table(workspace)
    headings = [*rules.headings, f"{amounts_name} ({money.unit})"]
    rows = [[*row, money(amount)] for row, amount in zip(rules.rows, amounts, strict=True)]
    return Lanes(
        "road-map",
        _title(project),
        paragraph(rules.note, _how_to_read(project)),
        lanes=lanes,
        table=[headings, *rows],
        timeline=Scale("Year", "year"),
        headings=LaneHeadings(names=f"Phase and {in_sentence(amounts_name)}", labels="Chance"),
        today=project.valuation_year if project.is_running else None,
    )


def _how_to_read(project: Project) -> str:
    said = "Chances" if project.shared_demand else "Demand is a share of plan, chances"
    said += " are from today, and amounts are not discounted. "
    said += f"A phase is pale if its chance is under {1 - STAGED_FROM:.0%}."
    if any(window.can_wait for window in best_windows(project)):
        said += " A window's dark part holds the middle half of the decisions to build."
    return said


def _title(project: Project) -> str:
    gates = best_gates(project, "staged")
    staging = staging_of(project)
    for gate in (gates[index] for index in staging.undecided):
        if gate.always_stops:
            return f"No level of demand makes {gate.phase} worth building"
    if staging.built:
        built = sum(staging.is_built[staging.gated].tolist())
        count = len(staging.gated)
        if built == count:
            return "Every phase is built" if count > 1 else f"{gates[0].phase} is built"
        return f"{built} of the {count} phases {'are' if built > 1 else 'is'} built"
    first = gates[0]
    last = last_gate(project)
    has_one_gate = len(staging_of(project).gated) == 1
    if _is_decided_now(project, index=0) and has_one_gate:
        return "Everything is decided now"
    if _is_decided_now(project, index=0) and not first.chance:
        return f"{first.phase} is not built, so no later gate is reached"
    if has_one_gate or verdict(project) == "stop":
        return f"The chance that it starts in {first.year} is {whole_chance(first.chance)}"
    every = "both" if len(gates) == 2 else f"all {len(gates)}"
    if last.chance > 1 - _NOISE:
        return f"{capitalised(every)} phases go ahead"
    return f"The chance of building {every} phases is {whole_chance(last.chance)}"


def whole_chance(chance: float) -> str:
    """To a whole point, which never turns it into a certainty."""
    is_certain = min(chance, 1 - chance) < _NOISE
    points = round(100 * chance, 0)
    if points == 0 and not is_certain:
        return "<1%"
    if points == 100 and not is_certain:
        return ">99%"
    return figures.percent(chance, 0)


def _caption(project: Project, index: int) -> str:
    window = best_windows(project)[index]
    staging = staging_of(project)
    if staging.unavoidable[index]:
        return f"unavoidable once {project.phases[staging.first_earning].name} is built"
    if staging.is_built[index]:
        return f"decided in {window.gates[0].year}"
    if staging.is_dropped[index]:
        return "not built"
    if not window.can_wait:
        return f"{window.gates[0].year}: {_condition(project, index)}"
    years = window_years(window)
    middle = window.reached(0.5)
    if gate := quoted_gate(window):
        sure = sure_gate(window)
        otherwise = f", or in {sure.year}" if sure else ""
        return f"{years}: once demand ≥ {_threshold(project, gate)}{otherwise}"
    if middle.always_stops:
        return f"{years}: do not build"
    return f"{years}: by its rule" if middle.stops else f"{years}: in {middle.year}, at any demand"


def _threshold(project: Project, gate: Gate) -> str:
    unit = DemandUnit.of(project, gate.year)
    figure = unit.figure(gate.stop_below, decimals=0)
    return figure if unit.volume and len(unit.name) > _LONGEST_UNIT else unit.after(figure)


def _window_spans(window: Window) -> list[Span]:
    """Each year of a decision is centred on its gate."""
    if not window.can_wait:
        return []
    spans = [Span(window.gates[0].year - 0.5, window.gates[-1].year + 0.5, _WINDOW)]
    if window.chance > _NOISE:
        early, late = (window.reached(share).year for share in _LIKELY_SHARES)
        spans.append(Span(early - 0.5, late + 0.5, _LIKELY))
    return spans


def _condition(project: Project, index: int) -> str:
    gate = best_gates(project, "staged")[index]
    if gate.always_stops:
        return "do not build"
    if _is_decided_now(project, index) and gate.chance:
        return "commit now"
    if not gate.stops:
        if index == 0:
            return "at any demand"
        if outlook(project).given_earlier[index] is None:
            return "not reached"
        return "obliged" if staging_of(project).obliged[index] else "follows on"
    if two_sided([gate]):
        return f"unless demand is {stop_text(gate.stops, DemandUnit.of(project, gate.year))}"
    return f"if demand ≥ {_threshold(project, gate)}"


def _is_decided_now(project: Project, index: int) -> bool:
    return best_gates(project, "staged")[index].year == project.valuation_year


def _spans(project: Project, index: int) -> list[Span]:
    """Building runs up to the first revenue. Each year's flow fills that year."""
    life = likely_life(project, index)
    if life is None:
        return []
    spans = [Span(life.start, life.opening, _BUILD), Span(life.opening, life.end, _OPERATE)]
    return [span for span in spans if span.end > span.start]
