"""%EVAL and %SYSEVALF. An operand is a number if it looks like one, and else it is text."""

import math
import operator
import re
from collections import deque
from fractions import Fraction

from permtest_cli.data.expressions.formats import best, read_number
from permtest_cli.data.expressions.missing import order_of
from permtest_cli.data.expressions.operators import OPERATORS, is_true
from permtest_cli.errors import UsageError
from permtest_cli.languages.sas.text.symbols import unmasked

Value = int | float | str

_MNEMONICS = {
    "eq": "=",
    "ne": "^=",
    "lt": "<",
    "le": "<=",
    "gt": ">",
    "ge": ">=",
    "and": "&",
    "or": "|",
    "not": "^",
    "in": "#",
    "~": "^",
    "~=": "^=",
    "¬": "^",
    "¬=": "^=",
}
_TOKEN = (
    r"(?P<sign>\*\*|[<>^~¬]=|[-+*/<>=&|^~¬()]|\b(?:eq|ne|[lg][te]|and|or|not{})\b)"
    r"""|"[^"]*"|'[^']*'|{}\w+|."""
)
_COMPARISONS = {
    "=": operator.eq,
    "^=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
_LEVELS = (("|",), ("&",), (*_COMPARISONS, "#"), ("+", "-"), ("*", "/"))
_LARGEST_WHOLE = 2**63


def evaluate(text: str, *, is_real: bool = False, has_in: bool = False) -> float:
    return _Evaluation(text, is_real, has_in).result()


class _Evaluation:
    """`_tokens` alternate between an operand, which may be empty, and a sign."""

    def __init__(self, text: str, is_real: bool, has_in: bool) -> None:
        self._text, self._is_real, self._tokens = (
            " ".join(unmasked(text).split())[:60],
            is_real,
            deque([""]),
        )
        pattern = _TOKEN.format("|in" * has_in, r"[\d.]+e[-+]\d+|" * is_real)
        for found in re.finditer(pattern, text, re.IGNORECASE | re.DOTALL):
            if found["sign"]:
                self._tokens += [_MNEMONICS.get(found[0].lower(), found[0]), ""]
            else:
                self._tokens[-1] += found[0]

    def result(self) -> float:
        value = self._level(0)
        if self._tokens:
            raise self._fault("has unbalanced parentheses, or lacks an operator")
        return self._number(value)

    def _level(self, level: int) -> Value:
        if level == len(_LEVELS):
            return self._operand()
        value = self._level(level + 1)
        while self._tokens and self._tokens[0] in _LEVELS[level]:
            sign = self._tokens.popleft()
            value = self._applied(sign, value, self._level(level + 1))
        return value

    def _operand(self) -> Value:
        tokens = self._tokens
        written = tokens.popleft().strip()
        value = self._read(written)
        if not written and tokens and tokens[0] in ("+", "-", "^"):
            sign, number = tokens.popleft(), self._number(self._operand())
            return {"+": number, "-": -number, "^": int(not is_true(number))}[sign]
        if not written and tokens and tokens[0] == "(":
            tokens.popleft()
            value = self._level(0)
            if not tokens or tokens.popleft() != ")" or tokens.popleft().strip():
                raise self._fault("has unbalanced parentheses, or lacks an operator")
        if tokens and tokens[0] == "**":
            return self._applied(tokens.popleft(), value, self._operand())
        return value

    def _read(self, written: str) -> Value:
        text = unmasked(written).rstrip()
        if self._is_real and text and (number := read_number(text)) is not None:
            return number
        return int(text) if re.fullmatch(r"\s*[-+]?[0-9]{1,18}", text) else text

    def _applied(self, sign: str, left: Value, right: Value) -> Value:
        if sign == "#":
            return int(left in map(self._read, re.split(r"[\s,]+", str(right))))
        if sign in _COMPARISONS and (isinstance(left, str) or isinstance(right, str)):
            return int(
                _COMPARISONS[sign](
                    *(x if isinstance(x, str) else best(x, 32) for x in (left, right))
                )
            )
        a, b = self._number(left), self._number(right)
        if sign in _COMPARISONS:
            return int(_COMPARISONS[sign](order_of(a), order_of(b)))
        if sign in "&|":
            return int((all if sign == "&" else any)(map(is_true, (a, b))))
        if self._is_real:
            return float(OPERATORS[sign].scalar(float(a), float(b)))
        if (sign == "/" and not b) or (sign == "**" and (abs(b) > 64 or (not a and b < 0))):
            raise self._fault("divides by zero or overflows")
        exact = {
            "+": operator.add,
            "-": operator.sub,
            "*": operator.mul,
            "/": operator.truediv,
            "**": operator.pow,
        }[sign]
        if abs(whole := math.trunc(exact(Fraction(a), int(b)))) >= _LARGEST_WHOLE:
            raise self._fault("overflows")
        return int(whole)

    def _number(self, value: Value) -> float:
        if isinstance(value, str):
            remedy = (
                ""
                if self._is_real
                else " For decimals, use %SYSEVALF; for text with signs, %BQUOTE."
            )
            raise self._fault(
                f"has {value[:30]!r} where a {'whole ' * (not self._is_real)}number is needed",
                remedy,
            )
        return value

    def _fault(self, cause: str, remedy: str = "") -> UsageError:
        return UsageError(f"The macro expression {self._text!r} {cause}.{remedy}")
