"""Tables with a row for each class."""

from permtest_cli.cells import Style
from permtest_cli.result import Field, Row
from permtest_cli.statistics.class_sums import ClassSums
from permtest_cli.statistics.sample import Sample
from permtest_cli.study.layout import Columns, as_rows


def class_columns(class_variable: str, sample: Sample) -> Columns:
    """The two columns with which every table of classes starts."""
    return {
        Field("Class", class_variable): list(sample.labels),
        Field("N", "N", Style.PLAIN): sample.sizes.tolist(),
    }


def score_columns(
    class_variable: str, sample: Sample, found: ClassSums
) -> tuple[list[Field], list[Row]]:
    return as_rows(
        {
            **class_columns(class_variable, sample),
            Field("SumOfScores", "Sum of\nScores", Style.SCORE): found.sums.tolist(),
            Field("ExpectedSum", "Expected\nUnder H0", Style.SCORE): found.expected.tolist(),
            Field("StdDevOfSum", "Std Dev\nUnder H0", Style.SCORE): found.sd.tolist(),
            Field("MeanScore", "Mean\nScore", Style.SCORE): (found.sums / sample.sizes).tolist(),
        }
    )
