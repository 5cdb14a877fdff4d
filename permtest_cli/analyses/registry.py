"""The analysis that each kind of settings asks for. Only that one is imported."""

from permtest_cli.data.dataset import Dataset
from permtest_cli.settings import (
    BlockedSettings,
    CorrelationSettings,
    CrossoverSettings,
    CrosstabSettings,
    FreqSettings,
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
            from permtest_cli.analyses import signedrank

            return signedrank.study(dataset, settings)
        case PermtestSettings():
            from permtest_cli.analyses import permtest

            return permtest.study(dataset, settings)
        case Npar1waySettings():
            from permtest_cli.analyses.npar1way import procedure

            return procedure.study(dataset, settings)
        case BlockedSettings():
            from permtest_cli.analyses.blocked import procedure as blocked

            return blocked.study(dataset, settings)
        case CorrelationSettings():
            from permtest_cli.analyses import correlation

            return correlation.study(dataset, settings)
        case CrosstabSettings():
            from permtest_cli.analyses.crosstab import procedure as crosstab

            return crosstab.study(dataset, settings)
        case FreqSettings():
            from permtest_cli.analyses.freq import procedure as freq

            return freq.study(dataset, settings)
        case CrossoverSettings():
            from permtest_cli.analyses import crossover

            return crossover.study(dataset, settings)
        case PitmanPairedSettings():
            from permtest_cli.analyses import pitman

            return pitman.paired_study(dataset, settings)
        case PitmanIndependentSettings():
            from permtest_cli.analyses import pitman

            return pitman.independent_study(dataset, settings)
        case LocationSettings():
            from permtest_cli.analyses import univariate

            return univariate.study(dataset, settings)
    raise TypeError(f"No analysis takes {type(settings).__name__}.")
