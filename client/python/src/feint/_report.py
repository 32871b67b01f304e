"""Lets a result show its report."""

from __future__ import annotations

import functools
import html
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from feint._errors import FeintError

if TYPE_CHECKING:
    from typing_extensions import Self


class Reported:
    """A result whose report is made when it is first asked for."""

    def report(self) -> str:
        """The command's report, as HTML. It needs feint-engine, and may make more calls."""
        if "_report" not in vars(self):
            raise ValueError(
                "only a result of a Client or an Engine has a report, and no copy of it"
            )
        page: str = vars(self)["_report"]()
        return page

    def _with_report(self, make: Callable[[], str]) -> Self:
        vars(self)["_report"] = functools.cache(make)
        return self

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_report"}

    def _repr_html_(self) -> str | None:
        """In a frame, so that the page's style leaves the notebook's alone."""
        try:
            page = html.escape(self.report())
        except (ImportError, FeintError, ValueError):
            return None  # the notebook then shows the result as text
        style = "width: 100%; height: 900px; border: 0"
        return f'<iframe sandbox title="Feint report" style="{style}" srcdoc="{page}"></iframe>'
