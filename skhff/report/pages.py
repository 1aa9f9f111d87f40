"""Figures as bytes, and templates as self-contained pages."""

import base64
import io
import warnings
from collections.abc import Callable
from typing import Any

import jinja2
from matplotlib.figure import Figure

Draw = Callable[[Figure], object]
_NO_GLYPH = (
    "The figure's font lacks some characters of the names, and draws boxes for them. Set "
    "font.family in a matplotlibrc file to a font that has them."
)


def figure_bytes(size: tuple[float, float], draw: Draw, kind: str, dpi: int = 150) -> bytes:
    figure, stream = Figure(size, layout="constrained"), io.BytesIO()
    draw(figure)
    with warnings.catch_warnings(record=True) as caught:
        warnings.filterwarnings("always", "Glyph .* missing")
        figure.savefig(stream, format=kind, dpi=dpi)
    for message in dict.fromkeys(
        _NO_GLYPH if "Glyph" in str(w.message) else w.message for w in caught
    ):
        warnings.warn(message, stacklevel=1)
    return stream.getvalue()


def image(size: tuple[float, float], draw: Draw) -> str:
    """A PNG in base 64."""
    return base64.b64encode(figure_bytes(size, draw, "png", 110)).decode()


def render(template: str, **values: Any) -> bytes:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("skhff.report", "."),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    return environment.get_template(template).render(**values).encode("utf-8", "replace")
