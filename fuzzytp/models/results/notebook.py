"""Lets a result draw itself in a notebook. The reports lie above the results, so `api` supplies the drawing."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, ClassVar


class Drawn:
    drawers: ClassVar[list[Callable[[Any], str]]] = []

    def _repr_html_(self) -> str | None:
        return self.drawers[-1](self) if self.drawers else None
