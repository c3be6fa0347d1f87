"""Checks on what people type. Each returns clean values or says what to change."""

import math
import numbers

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Seed = int | np.random.Generator | None

ROUNDING = 1e-12
# In a count such as N * (1 - x - y), the rounding error of the densities is multiplied by N.
COUNT_ROUNDING = 1e-8


def real_number(value: object, name: str) -> float:
    """Return one finite number as a float."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(
            f"{name} must be a single number, not the {type(value).__name__} {value!r:.60}."
        )
    if not math.isfinite(value):
        raise ValueError(f"{name} is {value}; give a finite number, not NaN or infinity.")
    return float(value)


def whole_number(value: object, name: str, least: int, most: float = math.inf) -> int:
    """Return a whole number between two limits. A whole float such as 1e5 passes."""
    number = real_number(value, name)
    whole = round(number)
    if not math.isclose(number, whole, rel_tol=ROUNDING, abs_tol=COUNT_ROUNDING):
        raise ValueError(f"{name} must be a whole number, not {number}; round it first.")
    if whole < least:
        problem = "is negative" if whole < 0 else "is too small"
        raise ValueError(f"{name} = {whole:,} {problem}; it must be at least {least}.")
    if whole > most:
        raise ValueError(f"{name} = {whole:,} is past the limit; use at most {most:,}.")
    return whole


def _fractions(value: ArrayLike, name: str) -> tuple[Floats, float]:
    """Return numbers from 0 to 1, and the rounding error that their type allows."""
    try:
        array = np.asarray(value)
    except ValueError:
        raise ValueError(f"{name} has rows of different lengths; make them equal.") from None
    if array.dtype == object and all(isinstance(item, numbers.Real) for item in array.flat):
        array = array.astype(float)  # exact fractions
    if array.dtype.kind not in "iuf":
        raise TypeError(
            f"{name} must be a number from 0 to 1, or an array of them, "
            f"not the {type(value).__name__} {value!r:.60}."
        )
    slack = ROUNDING
    if array.dtype.kind == "f":
        slack = max(slack, 2 * float(np.finfo(array.dtype).eps))
    array = array.astype(float)
    if np.isnan(array).any():
        raise ValueError(f"{name} holds NaN; give a density from 0 to 1 at every point.")
    if (array < -slack).any():
        raise ValueError(f"{name} = {array.min():g} is negative; a density runs from 0 to 1.")
    if (array > 1 + slack).any():
        raise ValueError(
            f"{name} = {array.max():g} is more than 1, but a density runs from 0 to 1. "
            "Divide a percentage by 100, or a count by the population size."
        )
    return np.clip(array, 0.0, 1.0), slack


def fraction(value: ArrayLike, name: str) -> Floats:
    """Return a density, or an array of them."""
    return _fractions(value, name)[0]


def same_shape(first: Floats, second: Floats, name: str, other: str) -> tuple[Floats, ...]:
    """Return two arrays broadcast against each other."""
    try:
        return np.broadcast_arrays(first, second)
    except ValueError:
        raise ValueError(
            f"{name} has shape {first.shape} and {other} has shape {second.shape}; "
            "give them the same shape, or make one a single number."
        ) from None


def densities(x: ArrayLike, y: ArrayLike) -> tuple[Floats, Floats, Floats]:
    """Return x, y and z = 1 - x - y as arrays of one shape, inside the triangle."""
    (left, left_slack), (right, right_slack) = _fractions(x, "x"), _fractions(y, "y")
    left, right = same_shape(left, right, "x", "y")
    total = left + right
    if (total > 1 + max(left_slack, right_slack)).any():
        raise ValueError(
            f"x + y = {total.max():.12g} is more than 1. They are the shares of leftists and "
            "rightists in one population, so lower one of them."
        )
    # Add back what the sum rounded away, or a tiny z would lose its digits.
    lost = np.minimum(left, right) - (total - np.maximum(left, right))
    z = np.where(total < 1, (1 - total) - lost, 0.0)
    scale = np.maximum(total, 1.0)
    return left / scale, right / scale, z


def bias_value(bias: object) -> float:
    """Return the bias v = p - q."""
    value = real_number(bias, "bias")
    if abs(value) > 1:
        raise ValueError(
            f"bias = {value:g} is outside its range, -1 to 1. It is v = p - q, a difference "
            "of two probabilities; divide a scaled bias N v by N."
        )
    return value


def generator(rng: Seed) -> np.random.Generator:
    """Return a random generator from a seed, a generator or None."""
    try:
        return np.random.default_rng(rng)
    except (TypeError, ValueError) as error:
        raise type(error)(
            f"rng must be a seed (an integer from 0 up), a numpy Generator or None, not {rng!r}."
        ) from None
