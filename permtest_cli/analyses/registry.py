"""The analysis that each kind of settings asks for."""

from permtest_cli.analyses import blocked, crossover, permtest, pitman, signedrank, univariate
from permtest_cli.analyses.npar1way import procedure
from permtest_cli.data.dataset import Dataset
from permtest_cli.settings import (
    BlockedSettings,
    CrossoverSettings,
    LocationSettings,
    Npar1waySettings,
    PermtestSettings,
    PitmanIndependentSettings,
    PitmanPairedSettings,
    Settings,
    SignedRankSettings,
)
from permtest_cli.study.study import Study


def study_for(dataset: Dataset, settings: Settings) -> Study:
    match settings:
        case SignedRankSettings():
            return signedrank.study(dataset, settings)
        case PermtestSettings():
            return permtest.study(dataset, settings)
        case Npar1waySettings():
            return procedure.study(dataset, settings)
        case BlockedSettings():
            return blocked.study(dataset, settings)
        case CrossoverSettings():
            return crossover.study(dataset, settings)
        case PitmanPairedSettings():
            return pitman.paired_study(dataset, settings)
        case PitmanIndependentSettings():
            return pitman.independent_study(dataset, settings)
        case LocationSettings():
            return univariate.study(dataset, settings)
    raise TypeError(f"No analysis takes {type(settings).__name__}.")
