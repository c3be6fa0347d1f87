"""Decide whether an answer is right, and say something useful when it is not."""

from collections.abc import Sequence
from dataclasses import dataclass
from html import escape
from typing import Any, Literal

import numpy as np
import sympy as sp

# Formulas are compared by their values at these points, so any equivalent form passes. Symbols
# are matched by name, and the course's abbreviations z, s and c agree with x and y.
_POINTS = [
    {"x": x, "y": y, "z": 1 - x - y, "s": x + y, "c": (x - y) / (x + y), "N": size, "n": n}
    | {"theta": 0.2 + y, "rho": 0.3 + x, "g": 0.4 + x / y, "v": x - y / 3, "m": 2.1 + x}
    | {"t": 0.9 * y, "j": n + 1, "k": n + 2, "w": 0.8 * y}
    for x, y, size, n in [(0.13, 0.58, 7, 3), (0.41, 0.22, 12, 4), (0.07, 0.31, 30, 7)]
]


@dataclass(frozen=True)
class Exercise:
    """What a check knows about one exercise.

    Attributes
    ----------
    answer : number, sequence of numbers, str, SymPy expression or function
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
    tolerance: float = 1e-6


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


def _is_blank(answer: Any) -> bool:
    if isinstance(answer, list | tuple):
        return any(map(_is_blank, answer))
    return answer is ... or answer is None


def _formula_values(answer: Any) -> list[complex]:
    if isinstance(answer, sp.Equality):
        raise _Unusable("Give just the formula, not an equation: take its .rhs.")
    formula = sp.sympify(answer, strict=True).doit()
    names = {symbol: symbol.name for symbol in formula.free_symbols}
    if unknown := sorted(set(names.values()) - set(_POINTS[0])):
        raise _Unusable(f"The answer should not contain {', '.join(unknown)}.")
    return [complex(formula.subs({s: at[name] for s, name in names.items()})) for at in _POINTS]


def _values(answer: Any, exercise: Exercise) -> Any:
    """Reduce any answer to text or an array of numbers, as the exercise's own answer is."""
    kind = exercise.answer
    if isinstance(kind, str):
        if not isinstance(answer, str):
            raise _Unusable("Give one of the words in the question, in quotes.")
        return answer.strip().lower()
    if exercise.cases and not callable(answer):
        raise _Unusable("Give the function itself: its name, with no brackets after it.")
    if isinstance(answer, str):
        raise _Unusable("That is text. Write it without the quotes.")
    if exercise.cases:
        try:
            answer = [answer(*case) for case in exercise.cases]
        except Exception as error:  # whatever a reader's function raises is news for the reader
            raise _Unusable(f"Your function raised {type(error).__name__}: {error}") from None
        if all(map(_is_blank, answer)):
            return None
        if any(map(_is_blank, answer)):
            raise _Unusable("Your function returns nothing for some inputs. Check each branch.")
    try:
        if isinstance(kind, sp.Expr):
            return np.array(_formula_values(answer))
        return np.array(answer, dtype=complex)
    except (TypeError, ValueError, AttributeError):
        wanted = "one SymPy formula" if isinstance(kind, sp.Expr) else "plain numbers"
        raise _Unusable(f"The answer should be {wanted}.") from None


def _agree(given: Any, wanted: Any, tolerance: float) -> Any:
    if isinstance(wanted, str) or given.shape != wanted.shape:
        return np.array(isinstance(wanted, str) and given == wanted)
    return np.isclose(given, wanted, rtol=tolerance, atol=1e-12)


def judge(exercise: Exercise, answer: Any) -> Verdict:
    """Return the verdict on an answer to an exercise."""
    try:
        given = None if _is_blank(answer) else _values(answer, exercise)
    except _Unusable as problem:
        return Verdict("wrong", str(problem))
    if given is None:
        return Verdict("waiting", "Replace the ... with your answer, and run this cell again.")
    wanted = _values(exercise.answer, exercise)
    matches = _agree(given, wanted, exercise.tolerance)
    if matches.all():
        return Verdict("right", "")
    for mistake, advice in exercise.mistakes:
        if _agree(given, _values(mistake, exercise), max(exercise.tolerance, 1e-3)).all():
            return Verdict("wrong", advice)
    if np.shape(given) != np.shape(wanted):
        count = wanted[0].size if exercise.cases else wanted.size
        return Verdict("wrong", f"The answer should be {count} number{'s' * (count > 1)}.")
    if not isinstance(wanted, str) and _agree(given, wanted, 0.02).all():
        return Verdict("wrong", f"Within 2%, so perhaps it needs more digits. {exercise.nudge}")
    if exercise.cases:
        case = exercise.cases[matches.reshape(len(wanted), -1).all(axis=1).argmin()]
        inputs = ", ".join(map(str, case))
        return Verdict("wrong", f"It goes wrong for the input {inputs}. {exercise.nudge}")
    return Verdict("wrong", exercise.nudge)
