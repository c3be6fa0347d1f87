"""Instant checks for the exercises. The other files here hold the answers: no peeking."""

from typing import Any

from cvlib.exercises import beyond, equation, fates, model
from cvlib.exercises.judge import Verdict, judge

__all__ = ["Verdict", "check"]

EXERCISES = model.EXERCISES | equation.EXERCISES | fates.EXERCISES | beyond.EXERCISES


def check(name: str, answer: Any) -> Verdict:
    """Check an answer to an exercise.

    Parameters
    ----------
    name : str
        The exercise's name, as given in its cell.
    answer : number, SymPy expression or function
        Any equivalent form passes. A ``...`` means that the exercise has not been tried.

    Returns
    -------
    Verdict
        It shows as one line of feedback, and is true only if the answer is right.
    """
    if not isinstance(name, str) or name not in EXERCISES:
        raise ValueError(
            f"There is no exercise named {name!r}. Keep the name that came with the cell, "
            "and put your answer second."
        )
    return judge(EXERCISES[name], answer)
