"""Decide whether an answer is right, and say something useful when it is not."""

from collections.abc import Sequence
from dataclasses import dataclass
from html import escape
from typing import Any, Literal

import numpy as np
import sympy as sp

# Formulas are compared by their values at these points, so any equivalent form passes. Symbols
# are matched by name, and the course's abbreviations agree with what they stand for.
_POINTS = [
    {"x": x, "y": y, "z": 1 - x - y, "s": x + y, "c": (x - y) / (x + y)}
    | {"rho": np.sqrt(x + y), "theta": np.arctan(np.sqrt(y / x)), "N": size, "delta": 1 / size}
    | {"g": 0.4 + x / y, "v": x - y / 3, "m": 2.1 + x, "j": j, "k": j + 1}
    for x, y, size, j in [(0.13, 0.58, 7, 4), (0.41, 0.22, 12, 5), (0.07, 0.31, 30, 8)]
]
_SYNONYMS = [{"x", "y", "z", "s", "c", "rho", "theta"}, {"N", "delta"}]


@dataclass(frozen=True)
class Exercise:
    """What a check knows about one exercise.

    Attributes
    ----------
    answer : number, SymPy expression or function
        The right answer. A function is compared on `cases`.
    nudge : str
        What to say about a wrong answer that we do not recognize.
    mistakes : sequence of (answer, str)
        Likely wrong answers, each with its own advice.
    cases : sequence of tuples
        Arguments for a function.
    tolerance : float
        The relative error that still passes.
    """

    answer: Any
    nudge: str
    mistakes: Sequence[tuple[Any, str]] = ()
    cases: Sequence[tuple[Any, ...]] = ()
    tolerance: float = 1e-3


@dataclass(frozen=True, repr=False)
class Verdict:
    """The reply to an answer. It is true only if the answer is right."""

    status: Literal["right", "wrong", "waiting"]
    message: str

    def __bool__(self) -> bool:
        return self.status == "right"

    def __repr__(self) -> str:
        opening = {"right": "✓ Correct.", "wrong": "✗ Not yet.", "waiting": "Not tried yet."}
        return f"{opening[self.status]} {self.message}".strip()

    def _repr_html_(self) -> str:
        color = {"right": "#009E73", "wrong": "#D55E00", "waiting": "#8F8F8F"}[self.status]
        style = f"border-left: 4px solid {color}; padding: 0.3em 0.8em"
        return f'<div style="{style}">{escape(repr(self))}</div>'


class _Unusable(Exception):
    """The answer is not of the kind that was asked for."""


class _Blank(Exception):
    """The answer is still the ... that came with the cell."""


def _number(answer: Any) -> complex:
    if answer is ...:
        raise _Blank
    if isinstance(answer, str):
        raise _Unusable("That is text. Write it without the quotes.")
    if (
        isinstance(answer, dict | list | tuple | np.ndarray)
        and getattr(answer, "shape", None) != ()
    ):
        raise _Unusable(f"That is a whole {type(answer).__name__}. Pick one entry from it.")
    try:
        return complex(answer)
    except (TypeError, ValueError):
        raise _Unusable("The answer should be one plain number, with no symbols left.") from None


def _formula_values(answer: Any, model: sp.Expr) -> list[complex]:
    if isinstance(answer, sp.Equality):
        raise _Unusable("Give just the formula, not an equation: take its .rhs.")
    if not isinstance(answer, sp.Expr):
        return [_number(answer)] * len(_POINTS)
    needed = {str(symbol) for symbol in model.free_symbols}
    allowed = needed.union(*(group for group in _SYNONYMS if group & needed))
    request = f"Write the answer as a formula in {' and '.join(sorted(needed))}"
    formula = answer.doit()
    if strays := sorted(set(map(str, formula.free_symbols)) - allowed):
        raise _Unusable(f"{request}, without {' or '.join(strays)}.")
    try:
        return [
            complex(formula.subs({s: at[str(s)] for s in formula.free_symbols})) for at in _POINTS
        ]
    except (TypeError, ValueError):
        raise _Unusable(f"{request}, with no unknown function or derivative.") from None


def _function_values(answer: Any, cases: Sequence[tuple[Any, ...]]) -> list[complex]:
    if not callable(answer):
        raise _Unusable("Give the function itself: its name, with no brackets after it.")
    try:
        results = [answer(*case) for case in cases]
    except Exception as error:  # whatever a reader's function raises is news for the reader
        raise _Unusable(f"Your function raised {type(error).__name__}: {error}") from None
    if any(result is None for result in results):
        raise _Unusable("Your function returns nothing for some inputs. Is a `return` missing?")
    return [_number(result) for result in results]


def _values(answer: Any, exercise: Exercise) -> Any:
    """Reduce any answer to an array of numbers, in the way that suits the exercise."""
    if isinstance(answer, list) and len(answer) == 1:  # as sp.solve returns it
        (answer,) = answer
    if answer is ...:
        raise _Blank
    if exercise.cases:
        return np.array(_function_values(answer, exercise.cases))
    if isinstance(exercise.answer, sp.Expr):
        return np.array(_formula_values(answer, exercise.answer))
    return np.array([_number(answer)])


def judge(exercise: Exercise, answer: Any) -> Verdict:
    """Return the verdict on an answer to an exercise."""
    try:
        given = _values(answer, exercise)
    except _Blank:
        return Verdict("waiting", "Replace the ... with your answer, and run this cell again.")
    except _Unusable as problem:
        return Verdict("wrong", str(problem))

    def agrees_with(other: Any, tolerance: float = exercise.tolerance) -> Any:
        return np.isclose(given, _values(other, exercise), rtol=tolerance, atol=1e-12)

    matches = agrees_with(exercise.answer)
    if matches.all():
        return Verdict("right", "")
    for mistake, advice in exercise.mistakes:
        if agrees_with(mistake).all():
            return Verdict("wrong", advice)
    if exercise.cases:
        inputs = ", ".join(map(str, exercise.cases[matches.argmin()]))
        return Verdict("wrong", f"It goes wrong for the input {inputs}. {exercise.nudge}")
    if isinstance(exercise.answer, float) and agrees_with(exercise.answer, 0.02).all():
        return Verdict("wrong", f"Within 2%. If you rounded, give more digits. {exercise.nudge}")
    return Verdict("wrong", exercise.nudge)
