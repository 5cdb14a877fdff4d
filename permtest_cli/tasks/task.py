"""A command's work, checked and ready to run."""

from __future__ import annotations

import os
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, Union

from permtest_cli import analyses
from permtest_cli.data.dataset import Dataset
from permtest_cli.data.readers import read_dataset
from permtest_cli.exact.budget import Resources
from permtest_cli.report.datasets import check_names
from permtest_cli.settings import ReadOptions, Settings
from permtest_cli.tasks.checks import File
from permtest_cli.tasks.delivery import Delivery
from permtest_cli.tasks.keywords import (
    AnalysisKeywords,
    read_options,
    resources_of,
    shared_settings,
)
from permtest_cli.tasks.output import Output

if TYPE_CHECKING:
    import pandas as pd

Data = Union[File, "pd.DataFrame", Mapping[str, Any]]
Writer = Callable[[str, str], None]  # takes NOTE, WARNING or ERROR, and the message


@dataclass(frozen=True)
class Task(ABC):
    """`inputs` are the files that it reads, which no output may replace."""

    output: Output
    resources: Resources
    inputs: list[Path]

    logs_its_notes: ClassVar[bool] = False

    @abstractmethod
    def deliver(self, log: Writer) -> Delivery:
        """Do the work and write the files."""


@dataclass(frozen=True)
class AnalysisTask(Task):
    """`columns` are those that the settings name, or None if the analysis may need any."""

    data: Data
    reading: ReadOptions
    settings: Settings
    columns: Collection[str] | None
    notes: Sequence[str]

    def deliver(self, log: Writer) -> Delivery:
        settings = self.output.applied_to(self.settings)
        dataset = dataset_of(self.data, self.reading, self._wanted())
        for path in self.output.data_sets:
            check_names(path, [dataset.column(key.name).name for key in settings.selection.by])
        result = analyses.analyse(dataset, settings, self.resources)
        result = replace(result, notes=[*self.notes, *result.notes])
        return Delivery.of(result, self.output, self.inputs)

    def _wanted(self) -> set[str] | None:
        selection = self.settings.selection
        named = [*(key.name for key in selection.by), selection.freq]
        if selection.where is not None:
            from permtest_cli.data.expressions import parse_expression

            named += parse_expression(selection.where).names
        return None if self.columns is None else {*self.columns, *filter(None, named)}


def analysis_task(
    data: Data,
    settings: Settings,
    given: AnalysisKeywords,
    columns: Iterable[str | None] | None,
    *,
    hl: bool = False,
) -> AnalysisTask:
    """`settings` have the command's own fields, and get the shared ones from the keywords."""
    inputs = input_paths(data, given.get("catalog"))
    output = Output.of(given, given, inputs)
    shared, notes = shared_settings(given, hl=hl)
    named = None if columns is None else list(filter(None, columns))
    settings = settings.sharing(shared)
    return AnalysisTask(
        output, resources_of(given), inputs, data, read_options(given), settings, named, notes
    )


def input_paths(*sources: object) -> list[Path]:
    return [Path(each) for each in sources if isinstance(each, str | os.PathLike)]


def dataset_of(data: Data, reading: ReadOptions, wanted: Collection[str] | None = None) -> Dataset:
    if isinstance(data, str | os.PathLike):
        return read_dataset(os.fspath(data), reading, wanted)
    from permtest_cli.data.readers.frame import read_frame

    return read_frame(data, reading, wanted)
