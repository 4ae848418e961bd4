"""Range checks for hyperparameters."""

import math
from numbers import Integral, Real

from esbm.errors import InputError


def check_between(name: str, value: object, low: float, high: float = math.inf) -> None:
    """Refuse anything but a number strictly between `low` and `high`."""
    if isinstance(value, Real) and not isinstance(value, bool) and low < float(value) < high:
        return
    if high < math.inf:
        allowed = f"a number between {low:g} and {high:g}, both excluded"
    else:
        allowed = f"a number greater than {low:g}" if low > -math.inf else "a finite number"
    raise InputError(f"{name} must be {allowed}, but it is {value!r}.")


def check_whole(name: str, value: object, low: int) -> None:
    """Refuse anything but a whole number from `low` up."""
    if not isinstance(value, Integral) or isinstance(value, bool) or int(value) < low:
        raise InputError(f"{name} must be a whole number of at least {low}, but it is {value!r}.")
