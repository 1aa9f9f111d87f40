"""Figures as bytes, and templates as self-contained pages."""

import base64
import io
import warnings
from collections.abc import Callable
from typing import Any

import jinja2
from matplotlib.figure import Figure

Draw = Callable[[Figure], object]


def figure_bytes(size: tuple[float, float], draw: Draw, kind: str, dpi: int = 150) -> bytes:
    figure, stream = Figure(size, layout="constrained"), io.BytesIO()
    draw(figure)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # the box in its place says so
        figure.savefig(stream, format=kind, dpi=dpi)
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
