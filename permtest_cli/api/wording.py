"""Messages speak of options. In Python they have to speak of keywords."""

import keyword
import re

from permtest_cli import choices
from permtest_cli.analyses.common.named_scores import SCORES
from permtest_cli.api.arguments import Keywords

# What may follow an option as its value. Any other word goes on with the sentence.
_WORDS = {
    "two-sided": choices.TWO_SIDED_RULES,
    "align": (*choices.ALIGNMENTS, *choices.CENTRES),
    "format": choices.OUTPUT_FORMATS,
    "plot-format": choices.PLOT_FORMATS,
    "layout": choices.LAYOUTS,
    "exact-test": (*SCORES, *choices.EXACT_TESTS_BESIDE_SCORES),
    "test": (*choices.BLOCKED_TESTS, *choices.CORRELATIONS, *choices.TABLE_TESTS),
    "scores": ("data",),
    "round": ("none",),
}
_COMMAND = re.compile(r"`permtest (\w+) ?([^`]*)`")
_OPTION = re.compile(
    r"""(?<![\w'"-])--(?P<name>[a-z][a-z0-9]*(?:-[a-z0-9]+)*)"""
    r"""(?: (?:(?P<literal>'[^']*'|"[^"]*"|-?\d+(?:\.\d+)?(?![\w=]))"""
    r"""|(?P<key>[\w./<>]+)=(?P<value>[A-Z]+\b|\d+)|(?P<word>[a-z]+(?:[.-][a-z]+)*)))?"""
)


def in_python_words(message: str) -> str:
    return _OPTION.sub(_keyword, _COMMAND.sub(r"`\1(\2)`", message))


def _keyword(found: re.Match[str]) -> str:
    option, word = found["name"], found["word"]
    name = option.replace("-", "_") + ("_" if keyword.iskeyword(option) else "")
    if found["literal"]:
        return f"{name}={found['literal']}"
    if found["key"]:
        return f"{name}={{{found['key']!r}: {found['value']}}}"
    if word in _WORDS.get(option, ()):
        return f"{name}={None if word == 'none' else word!r}"
    if option == "no-header":
        spelled = "header=False"
    else:
        spelled = f"{name}=True" if name in Keywords.flags else f"{name}="
    return f"{spelled} {word}" if word else spelled
