"""False claims, and the whole numbers that a file must hold."""

from collections.abc import Iterable
from fractions import Fraction
from typing import Any

Json = Any
Vector = tuple[int, ...]  # an entry for each dimension


class FalseClaim(Exception):
    pass


def require(holds: object, otherwise: str) -> None:
    if not holds:
        raise FalseClaim(otherwise)


def whole(value: Json) -> int:
    if (type(value) is not int and int(value) != Fraction(value)) or int(value) < 0:
        raise ValueError(f"{value} is not a whole number of at least 0")
    return int(value)


def amount(value: Json) -> Fraction:
    if isinstance(value, bool) or Fraction(value) < 0:
        raise ValueError(f"{value} is not a number of at least 0")
    return Fraction(value)


def limited(values: Iterable[Json], most: int, what: str) -> Vector:
    numbers = tuple(map(whole, values))
    require(not numbers or max(numbers) <= most, f"{what} is above its limit of {most}")
    return numbers


def vector(values: Json, length: int) -> Vector:
    require(len(values) == length, f"a list has {len(values)} entries, not {length}")
    return tuple(map(whole, values))
