"""What stands between a file and a project."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from valuation.checks import InputError
from valuation.messages import Hint, Message, joined
from valuation.model.inputs.project import Project
from valuation.model.inputs.staging import staging_of

MOST_QUESTIONS = 3  # beyond that, pointing at the cells is less work


@dataclass(frozen=True)
class Question:
    """Each of ``answers`` is a label and the reading options that it sets.

    Deciding any line that it is ``about``, by its key, settles it. So does accepting the lines as
    they are listed, unless it is a ``fault``: a cell that cannot be read. One that only says
    what the reader could not find lasts ``until_pointed``.
    """

    text: str
    answers: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    about: Sequence[str] = ()
    fault: bool = False
    until_pointed: bool = False


class Unanswered(InputError):
    """Questions that stop a load. Its message has the first few, and then ``advice``."""

    def __init__(self, questions: Sequence[Question], advice: str = "") -> None:
        self.questions = tuple(questions)
        texts = list(dict.fromkeys(question.text for question in questions))
        if more := len(texts[MOST_QUESTIONS:]):
            texts[MOST_QUESTIONS:] = [f"And {more:,} more."]
        super().__init__(joined(filter(None, [*texts, advice])))


def decimal_question(error: InputError) -> Question:
    """Offer both marks, where the numbers could not settle theirs."""
    answers = {"Point: 1,234.5": {"decimal": "."}, "Comma: 1.234,5": {"decimal": ","}}
    return Question(str(error), answers, fault=True)


# The answers to ``whether_unavoidable``, with what each makes of ``Phase.unavoidable``.
UNAVOIDABLE_ANSWERS = {"It must be paid": True, "It can be dropped": False}


def whether_unavoidable(project: Project, index: int) -> Question:
    """For a phase that earns next to nothing between two that earn. Only the user knows its use."""
    name = project.phases[index].name
    first_earning = project.phases[staging_of(project).first_earning].name
    text = Message(
        f"{name} earns next to nothing. Say whether it must be paid once {first_earning} is built, "
        "like an overhaul, or is works for the next phase, which can be dropped with that phase",
        Hint(f'--term "{name}:unavoidable=true", or =false'),
        ".",
    )
    answers = {label: {"unavoidable": {name: said}} for label, said in UNAVOIDABLE_ANSWERS.items()}
    return Question(text, answers)
