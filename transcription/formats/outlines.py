"""Drawing Verovio's SVG with matplotlib. It uses only a few kinds of element, all in black."""

import re
from collections import defaultdict
from collections.abc import Iterator
from functools import lru_cache
from typing import Literal
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import numpy as np
from fontTools.pens.recordingPen import RecordingPen
from fontTools.svgLib.path import parse_path
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.font_manager import FontProperties
from matplotlib.path import Path
from matplotlib.textpath import text_to_path
from matplotlib.transforms import Affine2D

from cochlea.support.errors import CochleaError
from cochlea.support.fonts import families_for

POINTS_PER_MM = 72 / 25.4
DEEPEST = 100  # of the nesting, of which Verovio uses about a dozen levels
SERIF = "STIXGeneral"  # it comes with matplotlib, and looks like the Times that Verovio measures
ALIGNMENTS = {"start": "left", "middle": "center", "end": "right"}
LINK = "{http://www.w3.org/1999/xlink}href"
PEN_CODES = {
    "moveTo": Path.MOVETO,
    "lineTo": Path.LINETO,
    "qCurveTo": Path.CURVE3,
    "curveTo": Path.CURVE4,
}


def draw_svg(ax: Axes, svg: str, width_mm: float) -> None:
    """Onto axes that count millimetres from the top left."""
    try:
        with np.errstate(all="raise"):
            _draw_page(ax, ElementTree.fromstring(svg), width_mm)
    except (ElementTree.ParseError, LookupError, ValueError, ArithmeticError, TypeError) as error:
        raise CochleaError(f"Verovio's page cannot be drawn ({error!r:.200})") from error


def _draw_page(ax: Axes, root: Element, width_mm: float) -> None:
    glyphs = {f"#{each.get('id')}": each for each in root.iterfind("{*}defs/*")}
    (page,) = root.iterfind("{*}svg")
    scale = width_mm / _numbers(page.attrib["viewBox"])[2]
    shapes = defaultdict(list)
    for element, matrix, italic in _leaves(page, glyphs, np.diag([scale, scale, 1]), False):
        if (kind := _kind(element)) == "text":
            sizes = (_numbers(each.get("font-size", "0"))[0] for each in element.iter())
            x, y, _ = matrix @ [float(element.get("x", 0)), float(element.get("y", 0)), 1]
            text = "".join(filter(str.strip, element.itertext()))
            draw_text(
                ax, text, x, y, max(sizes) * scale, element.get("text-anchor", "start"), italic
            )
        elif (outline := _outline(kind, element)) is not None:
            stroke = float(element.get("stroke-width", 0)) * scale * POINTS_PER_MM
            filled = element.get("fill") != "none" and kind != "polyline"
            shapes[stroke, filled].append(outline.transformed(Affine2D(matrix)))
    for (stroke, filled), paths in shapes.items():
        colour = "black" if filled else "none"
        drawn = PathCollection(paths, facecolors=colour, edgecolors="black", linewidths=stroke)
        ax.add_collection(drawn, autolim=False)


def draw_text(
    ax: Axes, text: str, x: float, y: float, size_mm: float, anchor: str, italic: bool = False
) -> None:
    font = _font(text, size_mm * POINTS_PER_MM, italic)
    ax.text(x, y, text, fontproperties=font, ha=ALIGNMENTS[anchor], parse_math=False, usetex=False)


def text_width(text: str) -> float:
    """In units of the type's size."""
    return text_to_path.get_text_width_height_descent(text, _font(text, 100), False)[0] / 100


def _font(text: str, points: float, italic: bool = False) -> FontProperties:
    style: Literal["italic", "normal"] = "italic" if italic else "normal"
    return FontProperties(family=families_for(text, SERIF), style=style, size=points)


def _leaves(
    element: Element, glyphs: dict[str, Element], matrix: np.ndarray, italic: bool, depth: int = 0
) -> Iterator[tuple[Element, np.ndarray, bool]]:
    """What is drawn, each with its transform, and whether its text is italic."""
    if depth > DEEPEST:
        raise ValueError(f"it is nested over {DEEPEST} deep")
    if element.get("visibility") == "hidden" or "placeholder" in element.get("class", ""):
        return
    for name, text in re.findall(r"(translate|scale)\(([^()]*)\)", element.get("transform", "")):
        values = _numbers(text)
        step = (
            Affine2D().scale(*values)
            if name == "scale"
            else Affine2D().translate(*[*values, 0][:2])
        )
        matrix = matrix @ step.get_matrix()
    if _kind(element) in ("svg", "g", "use"):
        italic = italic or "mNum" in element.get("class", "")
        if _kind(element) == "use":  # a glyph uses no others, so nothing can multiply
            element, glyphs = glyphs[element.attrib[LINK]], {}
        for child in element:
            yield from _leaves(child, glyphs, matrix, italic, depth + 1)
    else:
        yield element, matrix, italic


def _outline(kind: str, element: Element) -> Path | None:
    def values(*names: str) -> list[float]:
        return [float(element.get(name, 0)) for name in names]

    if kind == "path":
        return _parse_outline(element.attrib["d"])
    if kind in ("polygon", "polyline"):
        return _parse_outline(f"M{element.attrib['points']}{'z' * (kind == 'polygon')}")
    if kind == "ellipse":
        placed = Affine2D().scale(*values("rx", "ry")).translate(*values("cx", "cy"))
        return Path.unit_circle().transformed(placed)
    if kind == "rect":
        placed = Affine2D().scale(*values("width", "height")).translate(*values("x", "y"))
        return Path.unit_rectangle().transformed(placed)
    return None


@lru_cache(maxsize=256)  # the glyphs come again and again
def _parse_outline(description: str) -> Path:
    pen, points, codes = RecordingPen(), list[tuple[float, float]](), []
    parse_path(description, pen)
    for move, given in pen.value:
        points += given or [(0, 0)] * (move == "closePath")
        codes += (
            [PEN_CODES[move]] * len(given) if given else [Path.CLOSEPOLY] * (move == "closePath")
        )
    return Path(points, codes)


def _kind(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def _numbers(text: str) -> list[float]:
    return [float(each) for each in re.findall(r"-?[\d.]+(?:e-?\d+)?", text)]
