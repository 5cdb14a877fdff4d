"""A module for each command, which picks its statistics and lays out its tables.

`analyse` is the one way in, for options, keywords, SAS programs and PITMAN scripts alike.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from permtest_cli.data.dataset import Dataset
    from permtest_cli.exact.budget import Resources
    from permtest_cli.result import Result
    from permtest_cli.settings import Settings


def analyse(dataset: Dataset, settings: Settings, resources: Resources) -> Result:
    from permtest_cli.analyses.registry import study_for
    from permtest_cli.data.selection import filtered
    from permtest_cli.study.batch import run_study

    selected = filtered(dataset, settings.selection.where)
    return run_study(study_for(selected, settings), selected, len(dataset), settings, resources)
