"""Columns of the formats that store their types: SAS, SPSS, Stata and SYSTAT."""

import unicodedata
from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from permtest_cli.data.dataset import Column
from permtest_cli.data.levels import Code
from permtest_cli.data.readers.cell_types import missing_codes
from permtest_cli.data.spelling import Texts
from permtest_cli.settings import ReadOptions


def number_column(
    name: str, values: NDArray[np.float64], labels: Mapping[Code, str], options: ReadOptions
) -> Column:
    return Column(name, np.where(np.isin(values, missing_codes(options)), np.nan, values), labels)


def text_column(
    name: str, cells: Sequence[str], labels: Mapping[Code, str], options: ReadOptions
) -> Column:
    """Blanks on the right are padding. Those on the left are part of the value, as in SAS."""
    texts = Texts.of(cells)
    words = [unicodedata.normalize("NFC", text.rstrip("\0 ")) for text in texts.distinct]
    words = ["" if word.strip() in ("", *options.na) else word for word in words]
    return Column(name, np.array(words, object)[texts.index_of_row], labels)
