"""What an analysis asks of a data set."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from permtest_cli.data.dataset import Dataset
from permtest_cli.errors import DataError
from permtest_cli.exact.numerics.arrays import Floats
from permtest_cli.result import Row
from permtest_cli.settings import Selection
from permtest_cli.study.cases import Cases
from permtest_cli.study.factors import Factor
from permtest_cli.study.sheet import Sheet


class Response(NamedTuple):
    """One variable, or two whose difference is analysed."""

    name: str
    columns: tuple[Floats, ...]


class Study(NamedTuple):
    """`run` fills a sheet from the cases. It must be fit to pickle, for another process.

    `review` gives notes on all the rows together.
    """

    command: str
    procedure: str
    responses: Sequence[Response]
    factors: Sequence[Factor]
    run: Callable[[Sheet, Cases], None]
    notes: Sequence[str] = ()
    review: Callable[[Sequence[Row]], list[str]] | None = None


def response(dataset: Dataset, *names: str | None) -> Response:
    given = [name for name in names if name is not None]
    label = " - ".join(dataset.column(name).name for name in given)
    return Response(label, tuple(map(dataset.numbers, given)))


def responses(
    dataset: Dataset, names: Sequence[str], selection: Selection, others: Sequence[str] = ()
) -> list[Response]:
    """The named variables, or else every numeric one that has no other role."""
    roles = [*others, *(key.name for key in selection.by), *filter(None, [selection.freq])]
    taken = {dataset.column(name).name for name in roles}
    names = names or [name for name in dataset.analysable_names() if name not in taken]
    if not names:
        raise DataError(
            f"{dataset.source} has no numeric column left to analyse. Name one with --var, or see "
            "how the file was read with `permtest describe`."
        )
    return [response(dataset, name) for name in names]
