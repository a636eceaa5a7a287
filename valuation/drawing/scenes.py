"""Which charts are drawn as scenes, and a scene as HTML."""

from html import escape
from typing import TypeAlias, assert_never

from valuation.content.elements.charts import Heatmap, Lanes
from valuation.drawing.heatmap import heatmap_scene
from valuation.drawing.lanes import has_tall_lanes, lanes_scene
from valuation.drawing.scene import Box, Line, Scene

Diagram: TypeAlias = Heatmap | Lanes


def scene_of(chart: Diagram, width: float | None = None, *, smallest: float = 0.0) -> Scene:
    """``width`` is by default the least at which it is legible.

    No type is set under ``smallest``, which is at most one em.
    """
    width = max(width or 0, least_width(chart))
    if isinstance(chart, Heatmap):
        return heatmap_scene(chart, width, smallest)
    if isinstance(chart, Lanes):
        return lanes_scene(chart, width, smallest)
    assert_never(chart)


def least_width(chart: Diagram) -> float:
    """In ems."""
    if isinstance(chart, Heatmap):
        return 52
    if not chart.timeline:
        return 26
    return 39 if has_tall_lanes(chart) else 48


def scene_html(chart: Diagram) -> str:
    """It fills its container's width, and its type shrinks if that is too narrow."""
    scene = scene_of(chart)
    boxes = "".join(_box(box, scene) for box in scene.boxes)
    lines = "".join(_line(line, scene) for line in scene.lines)
    size = f"--wide:{scene.width:g};--tall:{scene.height:.2f}"
    return f'<div class="lab scene" style="{size}"><div>{boxes}{lines}</div></div>'


def _place(part: Box | Line, scene: Scene, em: float = 1.0) -> str:
    """``em`` is the part's own type size, in which the browser measures it."""
    return (
        f"left:{part.x / scene.width:.3%};width:{part.width / scene.width:.3%};"
        f"top:{part.y / em:.3f}em;height:{part.height / em:.3f}em"
    )


def _box(box: Box, scene: Scene) -> str:
    styles = {
        "font-size": f"{box.size:.3f}em" if box.size != 1 else "",
        "background": box.fill,
        "opacity": f"{box.opacity:g}" if box.opacity != 1 else "",
        "color": box.colour,
        "outline-color": box.outline,
    }
    style = "".join(f";{name}:{value}" for name, value in styles.items() if value)
    looks = {"bold": box.bold, "muted": box.muted, "outlined": box.outline}
    classes = " ".join([box.align, box.part, *(name for name, wanted in looks.items() if wanted)])
    hint = f' title="{escape(box.hint)}"' if box.hint else ""
    place = _place(box, scene, box.size)
    return f'<div class="{classes}" style="{place}{style}"{hint}>{escape(box.text)}</div>'


def _line(line: Line, scene: Scene) -> str:
    half_weight = line.weight * 2 / 3  # in pixels, of which a point has 4/3
    stroke = f"box-shadow:0 0 0 {half_weight:.2f}px {line.colour}"
    return f'<div class="line" style="{_place(line, scene)};{stroke}"></div>'
