"""The PowerPoint deck: the answer, a slide for each finding, and any appendix."""

import io
from dataclasses import replace
from typing import Any, assert_never

from valuation.content.answer.summary import basis_line
from valuation.content.elements.blocks import Cards, Flag, Section, Table, Text, Verdict
from valuation.content.elements.charts import MUTED, Chart, Lanes, Plot
from valuation.content.elements.names import answer_colour
from valuation.reports.contents import Report
from valuation.reports.deck.appendix import Appendix
from valuation.reports.deck.plots import add_plot
from valuation.reports.deck.properties import finish
from valuation.reports.deck.scenes import add_scene, laid_out
from valuation.reports.deck.shapes import (
    BOTTOM,
    LEFT,
    WIDTH,
    Area,
    Place,
    across,
    add_cards,
    add_panel,
    add_text,
)
from valuation.reports.deck.slides import TOP, Deck
from valuation.workspace import Decider

# The opening slide.
_HEADER = across(top=0.18, bottom=0.5)
_STRIPE = Area(left=LEFT, top=0.62, width=0.1, height=1.5)
_ANSWER = Area(left=LEFT + 0.25, top=0.62, width=WIDTH - 0.4, height=0.58)
_SENTENCE = replace(_ANSWER, top=1.2, height=0.56)
_FLAGS = replace(_ANSWER, top=1.76, height=0.42)
_CARDS_TOP = 2.25
_CARDS_NOTE = across(top=3.52, bottom=3.76)
_PICTURE_TITLES = across(top=3.78, bottom=4.18)
_PICTURES = across(top=4.16, bottom=BOTTOM + 0.08)
_FIRST_PICTURE_WIDTHS: dict[Decider, float] = {"concessionaire": 7.3, "grantor": 6.0}
_BETWEEN_PICTURES = 0.4

_UNDER_FOOTER = across(top=7.26, bottom=7.46)


def write(report: Report) -> bytes:
    """The .pptx file, with the project file in the notes of its last slide."""
    deck = Deck(report.footer)
    _add_opening(deck, report)
    for finding in report.findings:
        _add_finding(deck, finding)
    if report.appendix:
        appendix = Appendix(deck)
        for section in (Section("The verdict", report.reasons), *report.appendix):
            for block in section.blocks:
                appendix.add(section.heading, block)
    _attach_project_file(deck.file.slides[-1], report)
    finish(deck.file, report)
    file = io.BytesIO()
    deck.file.save(file)
    return file.getvalue()


def _add_opening(deck: Deck, report: Report) -> None:
    brief = report.brief
    slide = deck.slide(brief.verdict.title, title_area=_ANSWER, largest=30)
    header = f"{report.title}  ·  {report.made_on.day} {report.made_on:%B %Y}"
    add_text(slide, _HEADER, header, largest=16, bold=True)
    _add_verdict(slide, brief.verdict)
    add_cards(slide, brief.cards, top=_CARDS_TOP)
    add_text(slide, _CARDS_NOTE, brief.cards.note, largest=12, colour=MUTED)
    width = _FIRST_PICTURE_WIDTHS[report.workspace.side]
    second_left = width + _BETWEEN_PICTURES
    columns = (LEFT, width), (LEFT + second_left, WIDTH - second_left)
    for picture, (left, own_width) in zip(brief.pictures, columns, strict=False):
        _add_picture(deck, slide, picture, left=left, width=own_width)

    notes = [basis_line(report.workspace)]
    notes += [f"{text.title}: {' '.join(text.paragraphs)}" for text in report.reasons]
    notes += [picture.note for picture in brief.pictures]
    slide.notes_slide.notes_text_frame.text = "\n".join(notes)


def _add_picture(
    deck: Deck, slide: Any, picture: Lanes | Plot, *, left: float, width: float
) -> None:
    """A road map with too many phases shows its first ones here, and all on the next slides."""
    title = picture.title
    area = replace(_PICTURES, left=left, width=width)
    if isinstance(picture, Plot):
        add_plot(slide, picture, area)
    else:
        (first, *others), em = laid_out(picture, area)
        add_scene(Place(slide, area), first, em=em, name=title)
        if others:
            title += " (shown in full after this slide)"
            deck.chart_slides(picture, section="")
    add_text(slide, replace(_PICTURE_TITLES, left=left, width=width), title, largest=15, bold=True)


def _add_verdict(slide: Any, verdict: Verdict) -> None:
    """All but its title, which is the slide's."""
    add_panel(slide, _STRIPE, fill=answer_colour(verdict.answer))
    add_text(slide, _SENTENCE, verdict.sentence, largest=17)
    flags = "     ".join(label for flag in verdict.flags for label in _labels(flag))
    add_text(slide, _FLAGS, flags, largest=13, colour=MUTED)


def _labels(flag: Flag) -> list[str]:
    """A slide cannot be clicked, so what the screen counts is named."""
    names = [note.title for note in flag.notes] if flag.counts else [flag.label]
    mark = "▲" if flag.warns else "●"
    return [f"{mark}\u00a0{name}" for name in names]


def _add_finding(deck: Deck, finding: Section) -> None:
    """A slide for its chart or table, under the figures that lead to it."""
    cards = None
    for block in finding.blocks:
        if isinstance(block, Cards):
            cards = block
        elif isinstance(block, Chart | Table):
            deck.chart_slides(block, section=finding.heading, cards=cards)
        elif isinstance(block, Text):  # it says why there is no chart
            slide = deck.slide(f"{finding.heading}: {block.title.lower()}", section=finding.heading)
            add_text(slide, across(top=TOP, bottom=BOTTOM), " ".join(block.paragraphs), largest=20)
        elif isinstance(block, Verdict):
            raise TypeError(f"“{block.title}” cannot be on a finding's slide.")
        else:
            assert_never(block)


def _attach_project_file(slide: Any, report: Report) -> None:
    slide.notes_slide.notes_text_frame.text = report.project_file
    reproduction = report.reproduction("in the notes of this slide")
    add_text(slide, _UNDER_FOOTER, " ".join(reproduction.paragraphs), largest=9, colour=MUTED)
