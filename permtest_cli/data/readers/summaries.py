"""The statistics that people put below a table, and their names in several languages."""

import math
import re
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray


class Summary(NamedTuple):
    name: str
    of: Callable[[NDArray[np.float64]], float]  # of ascending values
    words: str
    is_usual: bool = True  # the others prove nothing unless they are named


def _quantile(share: float) -> Callable[[NDArray[np.float64]], float]:
    """As spreadsheets interpolate."""
    return lambda x: float(np.interp(share * (len(x) - 1), np.arange(len(x)), x))


SUMMARIES = (
    Summary(
        "sum",
        np.sum,
        r"(grand |sub)?total\w*|sum|summe|summa|suma|somm[ae]|soma|som|"
        r"totaal|gesamt\w*|insgesamt|razem|"
        r"celkem|összesen|toplam|yhteensä|итого|всего|сумма|合[計计]|总计|합계",
    ),
    Summary(
        "mean",
        np.mean,
        r"means?|average|avg|ave|mittel(wert)?|mw|durchschnitt|moyenne|m[eé]dia|promedio|"
        r"gemiddelde?|medel\w*|gennemsnit|keskiarvo|średnia|průměr|átlag|ortalama|"
        r"среднее|平均[値值]?|均值|평균|ø",
    ),
    Summary("median", _quantile(0.5), r"m[eé]di[aá]+n[aei]?|медиана|中央値|中位数"),
    Summary(
        "standard deviation",
        lambda x: x.std(ddof=1),
        r"sd|std|st ?d? ?dev\w*|standard deviation|stabw|standardabweichung|"
        r"[ée]cart type|desv\w*( \w+)?|標準偏差|标准差",
    ),
    Summary(
        "standard error",
        lambda x: x.std(ddof=1) / math.sqrt(len(x)),
        r"sem?|std ?err\w*|standard error( of( the)? mean)?|standardfehler|標準誤差|标准误",
    ),
    Summary("count", len, r"n|count|anzahl|nombre|total\w*"),
    Summary("standard deviation", np.std, r"sd|std|st ?d? ?dev\w*", False),
    Summary("variance", lambda x: x.var(ddof=1), r"var|varian[cz]\w*", False),
    Summary("coefficient of variation", lambda x: 100 * x.std(ddof=1) / x.mean(), r"cv|rsd", False),
    Summary("minimum", np.min, r"min(imum)?", False),
    Summary("maximum", np.max, r"max(imum)?", False),
    Summary("first quartile", _quantile(0.25), r"q1", False),
    Summary("third quartile", _quantile(0.75), r"q3", False),
)


@lru_cache(maxsize=1024)
def summaries_named(label: str) -> list[Summary]:
    """Those that a label such as "Mean (n=7):" or "S.E.M." may name."""
    words = re.sub(r"\(.*\)|[.:%=]", "", label).replace("-", " ").casefold().split()
    forms = {" ".join(words), *words[:1]} if len(words) < 4 else {" ".join(words)}
    return [each for each in SUMMARIES if any(re.fullmatch(each.words, form) for form in forms)]


@np.errstate(all="ignore")
def coincidence(summary: Summary, text: str, number: float, above: NDArray[np.float64]) -> float:
    """About the chance that an observation would equal the summary to its printed digits.

    0 if this cell does not. `above` are the column's values, ascending.
    """
    value = float(summary.of(above))
    if not abs(number - value) <= 0.5 + 1e-12 * abs(number):
        return 0.0
    spread = float(above.std())
    own, usual = _last_digit(np.array([number])), _last_digit(above[:: len(above) // 200 + 1])
    printed = re.search(r"[.,](\d{1,2}|\d{4,})$", text)
    unit = min(own, 10.0 ** -len(printed[1])) if printed else own
    if not math.isfinite(spread) or abs(number - value) > unit / 2 + 1e-12 * abs(value):
        return 0.0
    # Rounded to one digit, a summary could be any number.
    is_rough = abs(number - value) > 0.05 * abs(number) and own >= usual
    if is_rough or not number or not spread or not summary.is_usual:
        return 1.0
    width = usual if unit > usual and abs(number - value) <= usual / 2 else unit
    outside = max(above[0] - number, number - above[-1])
    if outside > 0:
        chance = width / max(abs(number), spread) / (10 if outside > above[-1] - above[0] else 1)
    else:
        chance = max(width / spread, float((np.abs(above - number) <= width / 2).mean()))
    has_more_decimals = own < usual and len(above) > 4
    return min(chance / 100 if has_more_decimals else chance, 1.0)


def _last_digit(values: NDArray[np.float64]) -> float:
    places = next((k for k in range(15) if (values.round(k) == values).all()), 15)
    return 10.0**-places
