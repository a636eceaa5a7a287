"""When each phase may or must be built, and the capacity that it adds, in words."""

from valuation.content.elements import figures
from valuation.content.elements.blocks import Table
from valuation.content.elements.figures import exact
from valuation.content.inputs.demand import volume_unit
from valuation.content.value.thresholds import trigger_text
from valuation.model.inputs.phase import Phase
from valuation.model.inputs.project import Project

# By the field of ``Phase``
BUILDING_NAMES = {
    "latest_year": "Latest year",
    "trigger": "Trigger",
    "obliged": "Obligation",
    "opening_year": "Opening year",
    "capacity": "Capacity",
}


def building_inputs(project: Project, phase: Phase) -> dict[str, str]:
    """By its name, each of these inputs that the phase has."""
    inputs = {}
    if phase.latest_year is not None:
        inputs["latest_year"] = figures.year(phase.latest_year)
    if phase.trigger is not None:
        inputs["trigger"] = trigger_text(project, phase.trigger, plan="planned demand")
    if phase.obliged:
        inputs["obliged"] = "must be built"
    if phase.capacity is not None:
        inputs["opening_year"] = figures.year(phase.opening_year)
        inputs["capacity"] = f"{exact(phase.capacity)} {volume_unit(project)}"
    return {BUILDING_NAMES[field]: text for field, text in inputs.items()}


def trigger_reading(project: Project, phase: Phase) -> str:
    """A trigger that is a volume, as a share of plan, which shows one in the wrong scale."""
    demand = project.shared_demand
    if demand is None or phase.trigger is None:
        return ""
    planned = demand.volume_in(phase.decision_year, project.first_year)
    if not planned:
        return f"No demand is planned in {phase.decision_year}."
    return f"{figures.percent(phase.trigger / planned, 0)} of the plan for {phase.decision_year}"


def building_table(project: Project) -> Table | None:
    """A row of ``building_inputs`` for each phase. None if no phase has any."""
    rows = [building_inputs(project, phase) for phase in project.phases]
    names = [name for name in BUILDING_NAMES.values() if any(name in row for row in rows)]
    if not names:
        return None
    title = "Each phase adds capacity to one demand"
    if project.has_timing:
        title = "The plan sets when later phases may, or must, be built"
    notes = []
    if BUILDING_NAMES["trigger"] in names:
        notes.append("A trigger obliges building once demand reaches it.")
    if project.shared_demand:
        notes.append("A capacity is the yearly volume that its phase adds.")
    return Table(
        title=title,
        note=" ".join(notes),
        headings=["Phase", "Decision year", *names],
        rows=[
            [phase.name, figures.year(phase.decision_year)]
            + [row.get(name, figures.NONE) for name in names]
            for phase, row in zip(project.phases, rows, strict=True)
        ],
    )
