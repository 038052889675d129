"""A figure that a notebook shows."""

import base64
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Figure:
    """A drawing, as the text of an SVG file."""

    name: str
    svg: str = field(repr=False)

    def _repr_svg_(self) -> str:
        return self.svg

    def as_html(self) -> str:
        """An `<img>` that needs no other file."""
        return f'<img src="data:image/svg+xml;base64,{base64.b64encode(self.svg.encode()).decode()}">'
