"""What `Quota.total` adds up, as integers on a scale of its own."""

from collections.abc import Callable
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from .._kernel import Integers
from ..core.curve import Curve
from ..core.exact_numbers import divided_by_gcd, integers
from ..core.graph import first_true
from ..core.run import Run
from .aligned import aligned_table, is_aligned
from .numbers import Approximate, exact
from .pairs import InPlace, Pairs
from .scaling import NUMBERS_PER_LOOK, common_denominator
from .tables import Table, surveyed
from .weights import BITS, MAXIMISE, NotANumber, from_array, packed

_AMOUNT_BITS = BITS // 2  # of an amount on the common scale


class Amounts(NamedTuple):
    scaled: Any  # `Integers` by edge, or a `Curve`
    unit: Fraction


def exact_amount(value: Any, what: Callable[[], str]) -> int | Fraction:
    """A finite real number, which can be compared exactly."""
    try:
        number = exact(value)
    except TypeError:
        raise TypeError(f"{what()} is {value!r}, not a real number") from None
    if isinstance(number, float):
        raise ValueError(f"{what()} is {number}, where a finite number is needed")
    if isinstance(number, Approximate):
        raise ValueError(f"{what()} is {value}, which cannot be compared exactly; round it")
    return number


def listed_amounts(values: Any, what: str, name_edge: Callable[[int], str], run: Run) -> Amounts:
    """From a value for each edge."""
    if np.ma.is_masked(values):
        pair = name_edge(int(np.argmax(values.mask)))
        raise ValueError(f"in {what}, the amount of edge {pair} is masked, but the pair is allowed")
    values = from_array(np.asarray(values)) if isinstance(values, np.ndarray) else packed(values)

    def checked(edge: int) -> int | Fraction:
        if edge % NUMBERS_PER_LOOK == 0:
            run.check()
        return exact_amount(
            values[edge], lambda: f"in {what}, the amount of edge {name_edge(edge)}"
        )

    if isinstance(values, list):
        scaled, unit = _on_one_scale(list(map(checked, range(len(values)))), what, run)
    elif values.dtype == np.int64:
        scaled, unit = Integers.from_array(values), Fraction(1)
    else:
        if (edge := first_true(~np.isfinite(values))) is not None:
            checked(edge)  # which raises the error for it
        scaled, shift = Integers.from_floats(values, False)
        unit = Fraction(2) ** -shift
    scaled, divisor = divided_by_gcd(scaled)
    return Amounts(scaled, unit * divisor)


def _on_one_scale(numbers: list[int | Fraction], what: str, run: Run) -> tuple[Integers, Fraction]:
    largest = max((abs(x.numerator) // x.denominator for x in numbers), default=0)
    common = common_denominator(numbers, _AMOUNT_BITS, run)
    if common is None or (common * largest).bit_length() > _AMOUNT_BITS:
        raise OverflowError(
            f"the amounts of {what} need over {_AMOUNT_BITS:,} bits on a common scale; round them"
        )
    return integers([x.numerator * (common // x.denominator) for x in numbers]), Fraction(1, common)


def amounts_in_place(G: Pairs, found: InPlace, amount: Any, run: Run) -> Amounts | None:
    """The table's own entries, or a second table. None if they have to be listed."""
    if isinstance(amount, str):
        return _of_curve(found.entries) if amount == "weight" else None
    values = aligned_table(G.bare(), amount, "quota") if is_aligned(amount) else None
    if values is None or values.dtype.kind not in "biuf":
        return None
    try:
        table = surveyed(Table(G.nodes, G.split, values), run, lambda u, v: NotANumber())
    except NotANumber:  # the list tells whether that pair is forbidden anyway
        return None
    if table.extremes is None or table.has_infinity:
        return None
    own = table.in_place(MAXIMISE, False, run)
    if own is None:
        return None
    largest, _, _ = table.extremes  # of the pairs; the diagonal may hold anything, NaN too
    least, most = float(values.min()), float(values.max())
    least = least if abs(least) <= largest else -largest
    most = most if abs(most) <= largest else largest
    return _of_curve(Curve.of(own.curve.gains, least, most))


def _of_curve(curve: Curve) -> Amounts | None:
    return Amounts(curve, Fraction(2) ** -curve.gains.shift) if curve.pieces else None
