"""Special functions for compiled code.

SciPy's cannot be reached from a cached kernel, and the C library's lgamma writes to a global that
threads would contend for. Each function steps up to where its asymptotic series is exact to
rounding.
"""

import math

from esbm.compiled import inlined, routine

SERIES_FROM = 12.0
HALF_LOG_2PI = 0.5 * math.log(2 * math.pi)


@inlined
def _stirling_remainder(x: float) -> float:
    r = 1 / x
    s = r * r
    return r * (1 / 12 - s * (1 / 360 - s * (1 / 1260 - s * (1 / 1680 - s / 1188))))


@routine
def log_gamma(x: float) -> float:
    product = 1.0
    while x < SERIES_FROM:
        product *= x
        x += 1
    value = (x - 0.5) * math.log(x) - x + HALF_LOG_2PI + _stirling_remainder(x)
    return value if product == 1 else value - math.log(product)


@routine
def log_rising(x: float, n: float) -> float:
    """log Γ(x + n) − log Γ(x), without the cancellation that loses digits when x is huge."""
    if n == 0:
        return 0.0
    if n == 1:
        return math.log(x)
    if x < SERIES_FROM:
        return log_gamma(x + n) - log_gamma(x)
    remainder = _stirling_remainder(x + n) - _stirling_remainder(x)
    return (x - 0.5) * math.log1p(n / x) + n * (math.log(x + n) - 1) + remainder


@routine
def digamma(x: float) -> float:
    value = 0.0
    while x < SERIES_FROM:
        value -= 1 / x
        x += 1
    s = 1 / (x * x)
    tail = s * (1 / 12 - s * (1 / 120 - s * (1 / 252 - s * (1 / 240 - s / 132))))
    return value + math.log(x) - 0.5 / x - tail


@routine
def trigamma(x: float) -> float:
    value = 0.0
    while x < SERIES_FROM:
        value += 1 / (x * x)
        x += 1
    s = 1 / (x * x)
    tail = s * (1 / 6 - s * (1 / 30 - s * (1 / 42 - s * (1 / 30 - s * 5 / 66))))
    return value + (1 + 0.5 / x + tail) / x
