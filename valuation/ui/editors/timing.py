"""The editor for whether a later phase can be avoided, and for its choice of date."""

from dataclasses import replace

from valuation.content.elements.names import in_sentence
from valuation.content.inputs.building import BUILDING_NAMES, trigger_reading
from valuation.content.inputs.demand import volume_unit
from valuation.model.inputs.project import Project
from valuation.model.inputs.staging import staging_of
from valuation.model.inputs.windows import decision_windows, first_with_choice
from valuation.ui.components.form import group
from valuation.ui.editors import fields
from valuation.ui.editors.flows import PHASE_KEYS
from valuation.ui.state.bindings import at
from valuation.ui.state.current import current

_SUSPECT_TRIGGER = 0.1  # of plan; a lower one was probably typed as a fraction
_TRIGGER = "Building is obliged in any year of the decision in which demand is at least this."
_SHOWN = "choice-of-date"


def of_phase(project: Project, index: int) -> None:
    """Its latest year, trigger and obligation, and whether it is unavoidable, where these apply."""
    staging = staging_of(project)
    has_choice = index in _with_choice(project)
    if not has_choice and index <= staging.first_earning:
        return
    with group("timing", "row"):
        if has_choice:
            _fields(project, index, named=False)
        if index > staging.first_earning:
            is_unavoidable = bool(staging.unavoidable[index])
            fields.switch(
                "Unavoidable",
                replace(at(f"{PHASE_KEYS}{index}.unavoidable"), value=is_unavoidable),
                help="It has no gate, and is paid whenever "
                f"{project.phases[staging.first_earning].name} is built. A last phase that earns "
                "next to nothing, such as decommissioning, is unavoidable unless you clear this.",
            )


def _with_choice(project: Project) -> list[int]:
    first = first_with_choice(project)
    return [index for index in staging_of(project).gated if index >= first]


def of_all(project: Project) -> None:
    """A row for each phase that may have them, behind a button until one does."""
    indexes = _with_choice(project)
    view = current().view
    if project.has_timing:
        view[_SHOWN] = True  # so that clearing the last entry does not take its field away
    if view.get(_SHOWN):
        for index in indexes:
            with group(f"timing-{index}", "row"):
                _fields(project, index, named=True)
    elif indexes:
        fields.button(
            "Give later phases a choice of date", _SHOWN, lambda: view.update({_SHOWN: True})
        )


def _fields(project: Project, index: int, *, named: bool) -> None:
    phase = project.phases[index]
    path = f"{PHASE_KEYS}{index}"

    def label(name: str) -> str:
        return f"{phase.name}: {in_sentence(name)}" if named else name

    # A phase cannot be decided before the one ahead, so it waits at least as long.
    years = decision_windows(project)[index]
    last = years[-1]
    note = ""
    if last > (phase.latest_year or years[0]):
        note = f"It can wait until {last}, as a phase ahead can."
    elif phase.latest_year and last < phase.latest_year:
        note = f"It must be decided by {last}, since a later phase is obliged by then."
    fields.number(
        label(BUILDING_NAMES["latest_year"]),
        at(f"{path}.latest_year"),
        "year",
        blank=phase.decision_year,
        unset="none",
        note=note,
        help=f"It may be decided in any year from {years[0]} to this one, and its flows "
        "move with the decision. The staged value finds the best year.",
    )
    if demand := project.shared_demand:
        fields.number(
            label(f"{BUILDING_NAMES['trigger']} ({volume_unit(project)})"),
            at(f"{path}.trigger"),
            blank=round(demand.yardstick(phase.decision_year, project.first_year)),
            unset="none",
            note=trigger_reading(project, phase),
            help=_TRIGGER,
        )
    else:
        fields.number(
            label(f"{BUILDING_NAMES['trigger']} (of planned demand)"),
            at(f"{path}.trigger"),
            "percent",
            step=5,
            blank=1,
            unset="none",
            suspect_below=_SUSPECT_TRIGGER,
            help=_TRIGGER,
        )
    is_implied = staging_of(project).obliged[index] and not phase.obliged
    fields.switch(
        label("Obliged"),
        at(f"{path}.obliged"),
        note="A later phase is obliged, so this one is too." if is_implied else "",
        help="It cannot be dropped in its latest year, or at its gate if it has none.",
    )
