"""Small tables that read well in a notebook and in a terminal."""

import math
import numbers
from collections.abc import Iterable, Mapping, Sequence
from html import escape
from typing import Any

import numpy as np


def format_number(value: Any, error: float | None = None) -> str:
    """Write a number, to as many decimals as its standard error deserves."""
    exact_count = isinstance(value, numbers.Integral) and error is None
    if exact_count or not isinstance(value, numbers.Real):
        return str(value)
    number = float(value)
    if math.isnan(number):
        return "–"
    if error is None:
        return f"{number:.5g}"
    if not math.isfinite(error):
        return f"{number:.5g} ± ?"
    decimals = max(0, 1 - math.floor(math.log10(error))) if error > 0 else 0
    return f"{number:.{decimals}f} ± {error:.{decimals}f}" if error else f"{number:.5g} ± 0"


class Table:
    """Rows of values under a header.

    Parameters
    ----------
    header : sequence of str
        The title of each column.
    rows : iterable of sequences
        The cells. A pair (value, standard error) shows as "value ± error", and NaN as a dash.
    """

    def __init__(self, header: Sequence[str], rows: Iterable[Iterable[Any]]) -> None:
        self.header = list(header)
        self.rows = [
            [
                format_number(*cell) if isinstance(cell, tuple) else format_number(cell)
                for cell in row
            ]
            for row in rows
        ]
        for row in self.rows:
            if len(row) != len(self.header):
                raise ValueError(f"The row {row} needs one cell for each of {self.header}.")

    def __repr__(self) -> str:
        lines = [self.header, *self.rows]
        widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
        return "\n".join("  ".join(map(str.rjust, line, widths)) for line in lines)

    def _repr_html_(self) -> str:
        def line(cells: list[str], tag: str) -> str:
            return "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells) + "</tr>"

        body = "".join(line(row, "td") for row in self.rows)
        return f"<table><thead>{line(self.header, 'th')}</thead><tbody>{body}</tbody></table>"


def record_html(record: Mapping[str, Any]) -> str | None:
    """Return a one-row table, or None for arrays, which read better as plain text."""
    if any(np.ndim(value) for value in record.values()):
        return None
    return Table(list(record), [record.values()])._repr_html_()


def compare(**routes: Any) -> Table:
    """Set several answers to one question side by side.

    Parameters
    ----------
    **routes : Fates, ExitTimes, or a pair (values, standard errors) of them
        One column each. Underscores in a name show as spaces.

    Returns
    -------
    Table
        One row for each fate.
    """
    columns = {}
    fields = set()
    for name, route in routes.items():
        paired = type(route) is tuple and len(route) == 2
        for part in route if paired else [route]:
            if not hasattr(part, "_fields") or any(np.ndim(value) for value in part):
                raise TypeError(
                    f"{name} must be the Fates or ExitTimes of one start, "
                    "or a pair (values, errors) of them."
                )
            fields.add(part._fields)
        columns[name.replace("_", " ")] = zip(*route, strict=True) if paired else route
    if len(fields) != 1:
        raise ValueError("Give compare one or more Fates, or one or more ExitTimes, not a mix.")
    return Table(["fate", *columns], zip(fields.pop(), *columns.values(), strict=True))
