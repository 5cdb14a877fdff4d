"""Users' text as text."""

import re

# Controls, line separators, and the marks that reverse the direction of what follows.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")


def printable(text: str, *, lines: bool = False) -> str:
    """Spell out what a terminal would act on. With `lines`, line breaks are kept."""
    if text.isprintable():
        return text

    def spelled(found: re.Match[str]) -> str:
        character = found.group()
        return character if lines and character == "\n" else ascii(character)[1:-1]

    return _UNPRINTABLE.sub(spelled, text)


def width(text: str) -> int:
    """In terminal cells."""
    if text.isascii():
        return len(text)
    from rich.cells import cell_len

    return cell_len(text)
