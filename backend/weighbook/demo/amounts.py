"""Random figures that still add up to a given total."""

from collections.abc import Sequence
from decimal import Decimal
from random import Random

CENT = Decimal("0.01")


def to_step(value: Decimal | float, step: Decimal = CENT) -> Decimal:
    return round(Decimal(value) / step) * step


def divide(
    total: Decimal, weights: Sequence[Decimal | float], step: Decimal = CENT
) -> list[Decimal]:
    """In proportion and in whole steps; the last part takes what rounding leaves."""
    whole = sum(map(Decimal, weights))
    parts = [to_step(total * Decimal(weight) / whole, step) for weight in weights[:-1]]
    return [*parts, total - sum(parts)]


def scatter(rng: Random, total: Decimal, count: int, step: Decimal = CENT) -> list[Decimal]:
    return divide(total, [rng.uniform(0.93, 1.07) for _ in range(count)], step)


def tilt(amounts: Sequence[Decimal], rates: Sequence[Decimal], mean: Decimal) -> list[Decimal]:
    """Shift amounts between months, keeping their sum, until their weighted rate is `mean`."""
    total, middle = sum(amounts, Decimal(0)), sum(rates, Decimal(0)) / len(rates)
    short = total * mean - sum(a * rate for a, rate in zip(amounts, rates, strict=True))
    lean = short / sum((rate - middle) * rate for rate in rates)
    return divide(total, [a + lean * (r - middle) for a, r in zip(amounts, rates, strict=True)])
