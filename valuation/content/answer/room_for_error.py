"""The room for error: how far each assumption can move, alone, before the answer turns."""

from valuation.content.elements import figures
from valuation.content.elements.charts import Lane, LaneHeadings, Lanes, Span
from valuation.content.elements.figures import joined, percent_beside
from valuation.content.elements.names import ANSWER_KINDS, ANSWER_NAMES, DRIVER_NAMES, in_sentence
from valuation.content.elements.sentences import capitalised, paragraph
from valuation.content.sensitivity.what_ifs import late_opening_note
from valuation.model.decisions.outcomes import loses_on_average
from valuation.model.decisions.verdict import Answer, verdict
from valuation.model.inputs.definitions import Limits
from valuation.model.inputs.drivers import DRIVERS, MARKET_DRIVERS, PROPORTIONAL_WHAT_IFS, Driver
from valuation.model.sensitivity.switching_values import (
    SwitchingValue,
    marginal_levels,
    marginal_moves,
    searched_ranges,
    switching_values,
)
from valuation.workspace import Workspace

ROOM_FOR_ERROR = "room-for-error"  # the key of the chart

_FROM_PLAN = (
    "Each level is measured from the plan, as on its slider, with the rest of the what-if in place."
)


def room_for_error_chart(workspace: Workspace) -> Lanes:
    """Its bars end where going ahead turns into not, or the other way round."""
    is_stopped = verdict(workspace.case) == "stop"
    turns = _decisive_turns(workspace)

    lanes = []
    for turn in turns:
        name = DRIVER_NAMES[turn.driver]
        label = _level_words(workspace, turn)
        if turn.driver in PROPORTIONAL_WHAT_IFS:  # only these share a scale, so only they have bars
            lanes.append(Lane(name, label, _spans(workspace, turn), strong=turn == turns[0]))
        else:
            lanes.append(Lane(name, label))
    for driver, tried in _idle_ranges(workspace).items():
        if driver in PROPORTIONAL_WHAT_IFS:
            lanes.append(Lane(DRIVER_NAMES[driver], f"not {tried}"))

    cause = _move_words(workspace, turns[0]) if turns else "no single change that was tried"
    heading = "What it would take to go ahead" if is_stopped else "Room for error before it stops"
    return Lanes(
        ROOM_FOR_ERROR,
        f"{capitalised(cause)} would {_effect(workspace)} it",
        _note(workspace),
        lanes=lanes,
        table=_table(workspace),
        headings=LaneHeadings(names=heading),
    )


def _turns(workspace: Workspace) -> tuple[SwitchingValue, ...]:
    return switching_values(workspace.project, workspace.what_ifs)


def _effect(workspace: Workspace) -> str:
    return "start" if verdict(workspace.case) == "stop" else "stop"


def _decisive_turns(workspace: Workspace) -> list[SwitchingValue]:
    """Those between going ahead and not. Changes in proportion lead, the smallest first."""

    def nearness(turn: SwitchingValue) -> tuple[float, int]:
        """Changes that are shown alike come in the order in which their drivers are declared."""
        return round(abs(_distance(workspace, turn)), 3), PROPORTIONAL_WHAT_IFS.index(turn.driver)

    turns = list(_turns(workspace))
    if verdict(workspace.case) != "stop":
        turns = [turn for turn in turns if turn.answer == "stop"]
    proportional = [turn for turn in turns if turn.driver in PROPORTIONAL_WHAT_IFS]
    others = [turn for turn in turns if turn.driver not in PROPORTIONAL_WHAT_IFS]
    return [*sorted(proportional, key=nearness), *others]


def _distance(workspace: Workspace, turn: SwitchingValue) -> float:
    """How far the driver's slider must move from where it stands."""
    return turn.level - workspace.level(turn.driver)


def _idle_ranges(workspace: Workspace) -> dict[Driver, str]:
    """For each driver that neither starts nor stops it, the range that was tried, in words."""
    turning = {turn.driver for turn in _decisive_turns(workspace)}
    searched = searched_ranges(workspace.project, workspace.what_ifs)
    return {
        driver: _range_words(driver, tried)
        for driver, tried in searched.items()
        if driver not in turning
    }


def _range_words(driver: Driver, tried: Limits) -> str:
    if DRIVERS[driver].in_years:
        return f"up to {figures.counted(tried.high, 'year')}"
    signed = driver in PROPORTIONAL_WHAT_IFS
    low, high = (figures.percent(end, 0, signed=signed) for end in (tried.low, tried.high))
    return f"between {low} and {high}"


def _spans(workspace: Workspace, turn: SwitchingValue) -> list[Span]:
    """The verdict along the way, which may pass from one kind of going ahead to the other."""
    current = ANSWER_KINDS[verdict(workspace.case)]
    whole_way = _distance(workspace, turn)
    end = abs(whole_way)
    for other in _turns(workspace):
        if other.driver == turn.driver and 0 < _distance(workspace, other) / whole_way < 1:
            middle = abs(_distance(workspace, other))
            return [Span(0, middle, current), Span(middle, end, ANSWER_KINDS[other.answer])]
    return [Span(0, end, current)]


def _table(workspace: Workspace) -> list[list[str]]:
    """Every switching value, in words and, for a spreadsheet, as a number."""
    table = [["Assumption", "The answer turns at", "To"]]
    for turn in _turns(workspace):
        pattern = "0" if DRIVERS[turn.driver].in_years else "0.00%"
        level = figures.Figure(_level_words(workspace, turn), turn.level, pattern)
        table.append([DRIVER_NAMES[turn.driver], level, ANSWER_NAMES[turn.answer]])
    unreached = ANSWER_NAMES["go" if verdict(workspace.case) == "stop" else "stop"]
    for driver, tried in _idle_ranges(workspace).items():
        table.append([DRIVER_NAMES[driver], f"not {tried}", unreached])
    return table


def _note(workspace: Workspace) -> str:
    said = ["Each assumption is moved alone from the plan."]
    if workspace.what_ifs.levels:
        said = [_FROM_PLAN, "A bar shows how far its slider must move."]
    if verdict(workspace.case) != "stop":
        said += _turns_to(workspace, ["go", "stages"])
    return paragraph(*said, _idle_sentence(workspace), _late_opening_note(workspace))


def _idle_sentence(workspace: Workspace) -> str:
    idle = [
        f"{in_sentence(DRIVER_NAMES[driver])} {tried}"
        for driver, tried in _idle_ranges(workspace).items()
    ]
    return (
        f"These were tried, and do not {_effect(workspace)} it: {'; '.join(idle)}." if idle else ""
    )


def _late_opening_note(workspace: Workspace) -> str:
    if any(turn.driver == "late_opening" for turn in _turns(workspace)):
        return late_opening_note(workspace.project)
    return ""


def marginal_text(workspace: Workspace) -> str:
    """Why the answer is marginal. Empty if it is not."""
    project = workspace.case
    moves = [
        f"{_subject(move.driver)} {figures.percent(abs(move.level), 0)} {_direction(move.level)}"
        for move in marginal_moves(project)
    ]
    causes = []
    if moves:
        base = " than in this what-if" if workspace.what_ifs.levels else ""
        causes.append(f"the answer is different with {joined(moves, 'or')}{base}")
    if loses_on_average(project):
        causes.append("it loses money on average")
    return f"It is marginal: {', and '.join(causes)}." if causes else ""


def turns_text(workspace: Workspace) -> str:
    """The chart in sentences."""
    turns = _turns(workspace)
    said = _turns_to(workspace, list(dict.fromkeys(turn.answer for turn in turns)))
    if turns and workspace.what_ifs.levels:
        said.append(_FROM_PLAN)
    if not _decisive_turns(workspace):
        said.append(_idle_sentence(workspace))
    return paragraph(*said, _late_opening_note(workspace))


def _turns_to(workspace: Workspace, answers: list[Answer]) -> list[str]:
    """A sentence for each of these answers that some move leads to."""
    said: list[str] = []
    for answer in answers:
        turns = [turn for turn in _turns(workspace) if turn.answer == answer]
        if turns:
            subject = "It" if said else "The answer"
            moves = joined([_move_words(workspace, turn) for turn in turns], "or")
            said.append(f"{subject} turns to {_quoted(answer)} with {moves}.")
    return said


def _quoted(answer: Answer) -> str:
    return "a plain “go ahead”" if answer == "go" else f"“{in_sentence(ANSWER_NAMES[answer])}”"


def _subject(driver: Driver) -> str:
    return DRIVERS[driver].plain_name or in_sentence(DRIVERS[driver].name)


def _direction(change: float) -> str:
    return "higher" if change > 0 else "lower"


def _move_words(workspace: Workspace, turn: SwitchingValue) -> str:
    """Such as "tariffs 8.2% lower"."""
    return f"{_subject(turn.driver)} {_level_words(workspace, turn)}"


def _level_words(workspace: Workspace, turn: SwitchingValue) -> str:
    """Such as "2 years late", "above 9.25%", "8.2% lower" or, in a what-if, "8.2% below plan"."""
    level = turn.level
    now = workspace.level(turn.driver)
    if turn.driver == "late_opening":
        if not level:
            return "on time"
        late = f"{figures.counted(level, 'year')} late"
        return late if level > now else f"only {late}"
    if turn.driver in MARKET_DRIVERS:
        shown = percent_beside(level, mark=now, decimals=2 if turn.driver == "wacc" else 1)
        return f"{'above' if level > now else 'below'} {shown}"
    # Rounding must not make it look like the plan, the what-if or just the marginal change.
    mark = min([0.0, now, *marginal_levels(now)], key=lambda mark: abs(mark - level))
    if workspace.what_ifs.levels:
        return figures.from_plan(level, mark)
    return f"{percent_beside(abs(level), abs(mark))} {_direction(level)}"
