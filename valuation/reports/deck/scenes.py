"""A heatmap, the road map or the room for error on a slide, as shapes that can be edited."""

from dataclasses import dataclass
from typing import Any

from pptx.enum.shapes import MSO_CONNECTOR
from pptx.enum.text import MSO_ANCHOR, PP_ALIGN
from pptx.util import Inches

from valuation.drawing.scene import POINTS_PER_INCH, SMALLEST_TYPE, Box, Line, Scene
from valuation.drawing.scenes import Diagram, least_width, scene_of
from valuation.reports.deck.shapes import (
    Area,
    Place,
    add_panel,
    fill_text,
    set_line,
    without_margins,
    without_shadow,
)

_LARGEST = 15  # points
_MOST_STRETCH = 1.2  # downwards, into any room to spare
_ALIGNS = {"left": PP_ALIGN.LEFT, "center": PP_ALIGN.CENTER, "right": PP_ALIGN.RIGHT}


@dataclass(frozen=True)
class _Canvas:
    """Where a scene goes, and how many inches one of its ems takes each way."""

    slide: Any
    area: Area
    em_width: float
    em_height: float

    def add_box(self, box: Box) -> Any:
        panel = add_panel(self.slide, self._place(box), fill=box.fill_on_white, outline=box.outline)
        if box.part == "cell":
            set_line(panel.line, "#ffffff", weight=0.25)
        if box.text:
            half_points = int(2 * POINTS_PER_INCH * self.em_width * box.size + 1e-9)
            fill_text(
                without_margins(panel.text_frame, MSO_ANCHOR.MIDDLE),
                box.text.split("\n"),
                size=half_points / 2,
                colour=box.colour_on_white,
                bold=box.bold,
                align=_ALIGNS[box.align],
            )
        return panel

    def add_line(self, line: Line) -> Any:
        place = self._place(line)
        connector = self.slide.shapes.add_connector(
            MSO_CONNECTOR.STRAIGHT,
            begin_x=Inches(place.left),
            begin_y=Inches(place.top),
            end_x=Inches(place.left + place.width),
            end_y=Inches(place.top + place.height),
        )
        without_shadow(connector)
        set_line(connector.line, line.colour, weight=line.weight)
        return connector

    def _place(self, part: Box | Line) -> Area:
        return Area(
            left=self.area.left + part.x * self.em_width,
            top=self.area.top + part.y * self.em_height,
            width=part.width * self.em_width,
            height=part.height * self.em_height,
        )


def laid_out(chart: Diagram, area: Area) -> tuple[list[Scene], float]:
    """Its scene in the largest type at which it fits the area, and that type's size in points.

    If it is too tall even in the smallest type, it is split into scenes that fit.
    """
    for half_points in range(2 * _LARGEST, 2 * SMALLEST_TYPE - 1, -1):
        em = half_points / 2
        width = area.width * POINTS_PER_INCH / em
        height = area.height * POINTS_PER_INCH / em
        scene = scene_of(chart, width, smallest=SMALLEST_TYPE / em)
        if width >= least_width(chart) and scene.height <= height:
            break
    return scene.split(height), em


def add_scene(place: Place, scene: Scene, *, em: float, name: str) -> None:
    """As one group of shapes. ``em`` is the size of its type, in points."""
    slide, area = place
    em_width = em / POINTS_PER_INCH
    em_height = min(area.height / scene.height, _MOST_STRETCH * em_width)
    canvas = _Canvas(slide, area, em_width=em_width, em_height=em_height)

    # Later shapes lie on top, and nothing may cover an outline.
    shapes = [canvas.add_box(box) for box in scene.boxes if not box.outline]
    shapes += [canvas.add_line(line) for line in scene.lines]
    shapes += [canvas.add_box(box) for box in scene.boxes if box.outline]
    group = slide.shapes.add_group_shape(shapes)
    group.name = name
