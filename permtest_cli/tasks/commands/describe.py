from dataclasses import dataclass
from typing import Unpack

from permtest_cli.analyses.describe import describe as description
from permtest_cli.exact.budget import Resources
from permtest_cli.tasks.checks import Data
from permtest_cli.tasks.delivery import Delivery
from permtest_cli.tasks.keywords import DescribeKeywords
from permtest_cli.tasks.loading import Loader
from permtest_cli.tasks.output import Output
from permtest_cli.tasks.task import Task, Writer, input_paths


@dataclass(frozen=True)
class _Description(Task):
    data: Data
    loader: Loader

    def deliver(self, log: Writer) -> Delivery:
        result = description(self.loader.load(self.data))
        return Delivery.of(result, self.output, self.inputs)


def describe(data: Data, **shared: Unpack[DescribeKeywords]) -> Task:
    """How the data are understood: a result row for each column, with its type and levels.

    >>> describe({"dose": [1, 1, None, 2]}).results.loc[0, "N_MISSING"].item()
    1

    The keywords are those for reading and output: docs/data-files.md and docs/reference.md.
    """
    inputs = input_paths(data, shared.get("catalog"), shared.get("join"))
    return _Description(Output.of(shared, {}, inputs), Resources(), inputs, data, Loader.of(shared))
