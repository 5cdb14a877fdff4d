"""Numbers stored in fewer than eight bytes, restored to the shortest decimal that gives them."""

import numpy as np
from numpy.typing import DTypeLike, NDArray

Numbers = NDArray[np.float64]

_EXACT_POWERS = 22  # 1e22 is the last power of ten that a double holds


def from_single(values: Numbers, stored: DTypeLike = np.float32) -> Numbers:
    distinct, index = np.unique(values.astype(stored), return_inverse=True)
    return distinct.astype(str).astype(float)[index]


def from_truncated(values: Numbers, length: int, ibm: bool = False) -> Numbers:
    """SAS drops the low bytes, so the original lies within one step above the stored size."""
    size = np.abs(values)
    exponent = np.frexp(size)[1]
    last_bit = -(-exponent // 4) * 4 - 8 * (length - 1) if ibm else exponent - (8 * length - 11)
    step = np.ldexp(1.0, last_bit)
    restored = size.copy()
    exact = (size == np.floor(size)) & (step <= 1)
    rows = np.flatnonzero((size > 1e-290) & (size < 1e290) & ~exact)
    for digits in range(1, 16):
        low = size[rows]
        power = np.floor(np.log10(low)).astype(int) + 1 - digits
        whole = np.rint(low / 10.0**power)
        nearest = _decimal(whole, power)
        decimal = np.where(nearest >= low, nearest, _decimal(whole + 1, power))
        fits = decimal < low + step[rows]
        restored[rows[fits]] = decimal[fits]
        rows = rows[~fits]
    return np.where(values < 0, -restored, restored)


def _decimal(whole: Numbers, power: NDArray[np.int_]) -> Numbers:
    """whole * 10**power, correctly rounded."""
    scale = np.array([float(10**k) for k in range(_EXACT_POWERS + 1)])
    factor = scale[np.minimum(np.abs(power), _EXACT_POWERS)]
    numbers: Numbers = np.where(power < 0, whole / factor, whole * factor)
    for i in np.flatnonzero(np.abs(power) > _EXACT_POWERS):
        numbers[i] = float(f"{whole[i]:.0f}e{power[i]}")
    return numbers
