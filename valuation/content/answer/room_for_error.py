"""The room for error: how far each assumption can move, alone, before the answer turns."""

from valuation.content.elements import figures
from valuation.content.elements.charts import Lane, LaneHeadings, Lanes, Span
from valuation.content.elements.figures import NONE, joined, percent_beside
from valuation.content.elements.names import ANSWER_KINDS, ANSWER_NAMES, DRIVER_NAMES, in_sentence
from valuation.content.elements.sentences import capitalised, paragraph
from valuation.content.sensitivity.what_ifs import centre_name, late_opening_note
from valuation.model.decisions.outcomes import loses_on_average
from valuation.model.decisions.verdict import Answer, verdict
from valuation.model.inputs.drivers import DRIVERS, MARKET_DRIVERS, PROPORTIONAL_WHAT_IFS, Driver
from valuation.model.inputs.levels import current_level, has_lines_for
from valuation.model.inputs.project import Project
from valuation.model.sensitivity.switching_values import (
    MARGINAL_CHANGE,
    SwitchingValue,
    marginal_moves,
    switching_values,
)
from valuation.workspace import Workspace

ROOM_FOR_ERROR = "room-for-error"  # the key of the chart


def room_for_error_chart(workspace: Workspace) -> Lanes:
    """Its bars end where going ahead turns into not, or the other way round."""
    project = workspace.case
    is_stopped = verdict(project) == "stop"
    turns = _decisive_turns(project)
    idle = _idle_drivers(project, turns)

    lanes = []
    for turn in turns:
        name = DRIVER_NAMES[turn.driver]
        label = _level_words(project, turn)
        if turn.driver in PROPORTIONAL_WHAT_IFS:  # only these share a scale, so only they have bars
            lanes.append(Lane(name, label, _spans(project, turn), strong=turn == turns[0]))
        else:
            lanes.append(Lane(name, label))
    idle_label = "not enough alone" if is_stopped else "does not stop it"
    lanes += [Lane(DRIVER_NAMES[driver], idle_label) for driver in idle]

    cause = _move_words(project, turns[0]) if turns else "no single change"
    effect = "start" if is_stopped else "stop"
    heading = "What it would take to go ahead" if is_stopped else "Room for error before it stops"
    return Lanes(
        ROOM_FOR_ERROR,
        f"{capitalised(cause)} would {effect} it",
        _note(workspace),
        lanes=lanes,
        table=_table(project, idle),
        headings=LaneHeadings(names=heading),
    )


def _decisive_turns(project: Project) -> list[SwitchingValue]:
    """Those between going ahead and not. Changes in proportion lead, the smallest first."""
    turns = list(switching_values(project))
    if verdict(project) != "stop":
        turns = [turn for turn in turns if turn.answer == "stop"]
    proportional = [turn for turn in turns if turn.driver in PROPORTIONAL_WHAT_IFS]
    others = [turn for turn in turns if turn.driver not in PROPORTIONAL_WHAT_IFS]
    return [*sorted(proportional, key=_nearness), *others]


def _nearness(turn: SwitchingValue) -> tuple[float, int]:
    """Changes that are shown alike come in the order in which their drivers are declared."""
    return round(abs(turn.level), 3), PROPORTIONAL_WHAT_IFS.index(turn.driver)


def _idle_drivers(project: Project, turns: list[SwitchingValue]) -> list[Driver]:
    """The changes in proportion that have lines to act on, and yet turn nothing."""
    turning = {turn.driver for turn in turns}
    return [
        driver
        for driver in PROPORTIONAL_WHAT_IFS
        if driver not in turning and has_lines_for(project, driver)
    ]


def _spans(project: Project, turn: SwitchingValue) -> list[Span]:
    """The verdict along the way, which may pass from one kind of going ahead to the other."""
    current = ANSWER_KINDS[verdict(project)]
    end = abs(turn.level)
    for other in switching_values(project):
        if other.driver == turn.driver and 0 < other.level / turn.level < 1:
            middle = abs(other.level)
            return [Span(0, middle, current), Span(middle, end, ANSWER_KINDS[other.answer])]
    return [Span(0, end, current)]


def _table(project: Project, idle: list[Driver]) -> list[list[str]]:
    """Every switching value, in words and, for a spreadsheet, as a number."""
    table = [["Assumption", "The answer turns at", "To"]]
    for turn in switching_values(project):
        pattern = "0" if DRIVERS[turn.driver].in_years else "0.00%"
        level = figures.Figure(_level_words(project, turn), turn.level, pattern)
        table.append([DRIVER_NAMES[turn.driver], level, ANSWER_NAMES[turn.answer]])
    table += [[DRIVER_NAMES[driver], NONE, NONE] for driver in idle]
    return table


def _note(workspace: Workspace) -> str:
    said = [f"Each assumption is moved alone from {centre_name(workspace)}."]
    if verdict(workspace.case) != "stop":
        said += _turns_to(workspace.case, ["go", "stages"])
    return paragraph(*said, _late_opening_note(workspace))


def _late_opening_note(workspace: Workspace) -> str:
    if any(turn.driver == "late_opening" for turn in switching_values(workspace.case)):
        return late_opening_note(workspace.project)
    return ""


def marginal_text(project: Project) -> str:
    """Why the answer is marginal. Empty if it is not."""
    causes = []
    if moves := [_move_words(project, move, decimals=0) for move in marginal_moves(project)]:
        causes.append(f"the answer is different with {joined(moves, 'or')}")
    if loses_on_average(project):
        causes.append("it loses money on average")
    return f"It is marginal: {', and '.join(causes)}." if causes else ""


def turns_text(workspace: Workspace) -> str:
    """The chart in sentences."""
    project = workspace.case
    turns = switching_values(project)
    answers = list(dict.fromkeys(turn.answer for turn in turns))
    said = _turns_to(project, answers)
    if not (turns or marginal_moves(project)):
        said.append(
            "No plausible change in demand, tariffs, costs, the WACC or volatility would alone "
            "change this answer."
        )
    said.append(_late_opening_note(workspace))
    if workspace.what_ifs.levels:
        said.append("Changes come on top of the what-if.")
    return paragraph(*said)


def _turns_to(project: Project, answers: list[Answer]) -> list[str]:
    """A sentence for each of these answers that some move leads to."""
    said: list[str] = []
    for answer in answers:
        turns = [turn for turn in switching_values(project) if turn.answer == answer]
        if turns:
            subject = "It" if said else "The answer"
            moves = joined([_move_words(project, turn) for turn in turns], "or")
            said.append(f"{subject} turns to {_quoted(answer)} with {moves}.")
    return said


def _quoted(answer: Answer) -> str:
    return "a plain “go ahead”" if answer == "go" else f"“{in_sentence(ANSWER_NAMES[answer])}”"


def _move_words(project: Project, move: SwitchingValue, decimals: int = 1) -> str:
    """Such as "tariffs 8.2% lower"."""
    declared = DRIVERS[move.driver]
    name = declared.plain_name if declared.plain_name else in_sentence(declared.name)
    return f"{name} {_level_words(project, move, decimals)}"


def _level_words(project: Project, move: SwitchingValue, decimals: int = 1) -> str:
    """Such as "2 years late", "above 9.25%" or "8.2% lower". ``decimals`` are the last kind's."""
    if move.driver == "late_opening":
        return f"{figures.counted(move.level, 'year')} late"
    if move.driver in MARKET_DRIVERS:
        current = current_level(project, move.driver)
        side = "above" if move.level > current else "below"
        shown = percent_beside(move.level, mark=current, decimals=2 if move.driver == "wacc" else 1)
        return f"{side} {shown}"
    size = abs(move.level)
    # Rounding must make it look neither like no change nor like just the marginal one.
    nearer_mark = MARGINAL_CHANGE if size > MARGINAL_CHANGE / 2 else 0.0
    direction = "higher" if move.level > 0 else "lower"
    return f"{percent_beside(size, nearer_mark, decimals)} {direction}"
