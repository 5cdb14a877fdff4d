"""Text to tree. The grammar is in grammar.lark."""

import math
import re
from functools import cache
from importlib.resources import files
from typing import TYPE_CHECKING, Any

from permtest_cli.data.expressions import dates
from permtest_cli.data.expressions.missing import MISSING, MISSING_VALUES
from permtest_cli.data.expressions.tree import (
    TOO_DEEP,
    Call,
    Chain,
    Comparison,
    Constant,
    Expression,
    Membership,
    Name,
    Node,
    VariableList,
)
from permtest_cli.errors import UsageError
from permtest_cli.limits import MAX_NESTING

if TYPE_CHECKING:
    from lark import Lark, Token

# WHERE reads `not a = b` as `not (a = b)` and <> as "not equal". The DATA step reads
# `(not a) = b`, and takes the larger operand.
_NOT = r"/not\b|[\^~¬]/i"
_WHERE = f'LOOSE_NOT.6: {_NOT}\nANGLES_NE: "<>"\n%declare TIGHT_NOT ANGLES_MAX\n'
_DATA_STEP = f'TIGHT_NOT.6: {_NOT}\nANGLES_MAX: "<>"\n%declare LOOSE_NOT ANGLES_NE\n'

_SPELLINGS = {
    "=": "eq",
    "^=": "ne <>",
    "<": "lt",
    "<=": "le =<",
    ">": "gt",
    ">=": "ge =>",
    "and": "&",
    "or": "| ! ¦",
    "||": "!! ¦¦",
    "><": "min",
    "contains": "?",
}
_STANDARD = {other: name for name, others in _SPELLINGS.items() for other in others.split()}
_PARTS = re.compile(r"(not|[\^~¬]|!(?==))?(.+?)(:?)$")
_OPPOSITES = {"=": "^=", "^=": "=", "<": ">=", ">=": "<", ">": "<=", "<=": ">"}
_DATED = {"d": dates.read_date, "t": dates.read_time, "dt": dates.read_datetime}
# Programs pasted from a paper or a word processor have these in place of the ASCII signs.
_TYPESET_MINUS = re.compile("('[^']*'|\"[^\"]*\")|[\N{EN DASH}\N{MINUS SIGN}]")


def parse_expression(text: str, *, data_step: bool = False) -> Expression:
    """An expression of a WHERE statement, or of a DATA step."""
    from lark import UnexpectedCharacters, UnexpectedToken

    plain = _TYPESET_MINUS.sub(lambda found: found[1] or "-", text)
    _check_parentheses(plain)
    try:
        root: Any = _parser(data_step).parse(plain)
    except UnexpectedCharacters as error:
        raise _syntax_error(text, error.pos_in_stream or 0) from None
    except UnexpectedToken as error:
        place = len(text) if error.token.type == "$END" else error.token.start_pos
        raise _syntax_error(text, place or 0) from None
    return Expression(text, root)


def unquoted(text: str) -> str:
    return text[1:-1].replace(text[0] * 2, text[0])


@cache
def _parser(data_step: bool) -> "Lark":
    from lark import Lark

    grammar = files(__package__).joinpath("grammar.lark").read_text(encoding="utf-8")
    return Lark(
        grammar + (_DATA_STEP if data_step else _WHERE), parser="lalr", transformer=_Builder()
    )


def _check_parentheses(text: str) -> None:
    depth = 0
    for mark in re.findall(r"'[^']*'|\"[^\"]*\"|[()]", text):
        depth += (mark == "(") - (mark == ")")
        if depth > MAX_NESTING:
            raise UsageError(TOO_DEEP)


def _syntax_error(text: str, place: int) -> UsageError:
    rest = text[place:]
    if not rest.strip():
        cause = "it ends too soon. Look for a missing operand or closing parenthesis"
    elif rest[0] in "'\"" and rest[0] not in rest[1:]:
        cause = "this quote is never closed"
    elif text[max(place - 1, 0) : place + 1] in ("==", "&&"):
        cause = f"SAS writes a single {rest[0]} here"
    else:
        cause = (
            f"{rest.split()[0][:20]!r} cannot stand here. Put text in quotes, "
            "and write a name with blanks as 'my column'n"
        )
    start = max(place - 40, 0)
    excerpt = re.sub(r"\s", " ", text[start : place + 30])
    return UsageError(
        f"Cannot read the expression at position {place + 1}: {cause}.\n"
        f"  {excerpt}\n  {' ' * (place - start)}^"
    )


def _operator(token: str) -> str:
    written = "".join(token.lower().split())
    negated, bare, colon = _PARTS.findall(written)[0]
    symbol = _STANDARD.get(bare, bare)
    return f"{_OPPOSITES[symbol] if negated else symbol}{colon}"


def _negated_if(negated: "Token | None", node: Node) -> Node:
    return Call((node,), "not") if negated else node


class _Builder:
    """One method for each rule of the grammar. Lark calls them as it reduces, without recursion."""

    def _chain(self, parts: list[Any]) -> Node:
        return Chain(tuple(parts[::2]), tuple(map(_operator, parts[1::2])))

    disjunction = conjunction = joined = sum = product = _chain

    def comparison(self, parts: list[Any]) -> Node:
        return Comparison(tuple(parts[::2]), tuple(map(_operator, parts[1::2])))

    def infix(self, parts: list[Any]) -> Node:
        left, sign, right = parts
        return Chain((left, right), ("<>" if sign.lower() in ("<>", "max") else _operator(sign),))

    def prefix(self, parts: list[Any]) -> Node:
        sign, operand = parts
        return Call((operand,), {"-": "prefix -", "+": "prefix +"}.get(sign, "not"))

    def membership(self, parts: list[Any]) -> Node:
        operand, negated, word, members = parts
        values = tuple(member.value for member in members if isinstance(member, Constant))
        ranges = tuple(member for member in members if isinstance(member, tuple))
        return _negated_if(negated, Membership((operand,), values, ranges, word.endswith(":")))

    def members(self, parts: list[Any]) -> list[Any]:
        return parts

    def integer_range(self, ends: list[Constant]) -> tuple[float, float]:
        low, high = (end.value for end in ends)
        if isinstance(low, str) or isinstance(high, str) or low % 1 or high % 1:
            raise UsageError("A range in an IN list needs whole numbers, as in (1:5).")
        return low, high

    def signed_constant(self, parts: list[Any]) -> Constant:
        sign, constant = parts
        if isinstance(constant.value, str):
            raise UsageError(f"The text {constant.value!r} in an IN list cannot take a sign.")
        return Constant(-constant.value) if sign == "-" else Constant(constant.value)

    def between(self, parts: list[Any]) -> Node:
        operand, negated, low, _, high = parts
        return _negated_if(negated, Call((operand, low, high), "is between"))

    def match(self, parts: list[Any]) -> Node:
        operand, negated, word, pattern = parts
        return _negated_if(negated, Chain((operand, pattern), (_operator(word),)))

    def is_missing(self, parts: list[Any]) -> Node:
        operand, negated = parts
        return _negated_if(negated, Call((operand,), "missing"))

    def name(self, parts: list["Token"]) -> Node:
        (token,) = parts
        return Name(str(token) if token.type == "NAME" else unquoted(token[:-1]))

    def by_flag(self, parts: list["Token"]) -> Node:
        return Name(str(parts[0]))

    def call(self, parts: list[Any]) -> Node:
        name, *arguments = parts
        if arguments == [self.omitted([])]:
            arguments = []
        return Call(tuple(arguments), name.lower())

    def omitted(self, _: list[Any]) -> Node:
        return Constant("")

    def variable_list(self, parts: list["Token"]) -> Node:
        return VariableList(parts[0][2:])

    def format_name(self, parts: list["Token"]) -> Node:
        return Constant(MISSING, parts[0].lstrip("? \t\n"))

    def constant(self, parts: list["Token"]) -> Constant:
        (token,) = parts
        if token.type == "TEXT":
            return Constant(unquoted(token) or " ")
        if token.type == "MISSING_VALUE":
            return Constant(MISSING_VALUES.get(token.upper(), MISSING))
        if token.type == "NUMBER":
            if math.isinf(float(token)):
                raise UsageError(f"The number {token[:30]} is too large; the limit is 1.79e308.")
            return Constant(float(token), str(token))
        inside, _, suffix = token[1:].rpartition(token[0])
        value = _DATED[suffix.lower()](inside)
        if math.isnan(value):
            raise UsageError(
                f"{token} is not a date or time. Write '31DEC2020'd, '9:30't or "
                "'31DEC2020:9:30:00'dt."
            )
        return Constant(value)
