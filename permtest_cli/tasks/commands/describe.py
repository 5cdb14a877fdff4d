from dataclasses import dataclass
from typing import Unpack

from permtest_cli.analyses.describe import describe as description
from permtest_cli.exact.budget import Resources
from permtest_cli.settings import ReadOptions
from permtest_cli.tasks.delivery import Delivery
from permtest_cli.tasks.keywords import DescribeKeywords, read_options
from permtest_cli.tasks.output import Output
from permtest_cli.tasks.task import Data, Task, Writer, dataset_of, input_paths


@dataclass(frozen=True)
class _Description(Task):
    data: Data
    reading: ReadOptions

    def deliver(self, log: Writer) -> Delivery:
        result = description(dataset_of(self.data, self.reading))
        return Delivery.of(result, self.output, self.inputs)


def describe(data: Data, **shared: Unpack[DescribeKeywords]) -> Task:
    """How the data are understood: a result row for each column, with its type and levels.

    >>> describe({"dose": [1, 1, None, 2]}).results.loc[0, "N_MISSING"].item()
    1

    The keywords are those for reading and output: docs/data-files.md and docs/reference.md.
    """
    inputs = input_paths(data, shared.get("catalog"))
    return _Description(
        Output.of(shared, {}, inputs), Resources(), inputs, data, read_options(shared)
    )
