"""The Python functions. Each runs the task of its command and returns `Results`."""

from permtest_cli.api.calling import performed
from permtest_cli.api.results import Results
from permtest_cli.tasks.commands.blocked import blocked as blocked_task
from permtest_cli.tasks.commands.correlation import correlation as correlation_task
from permtest_cli.tasks.commands.crossover import crossover as crossover_task
from permtest_cli.tasks.commands.crosstab import crosstab as crosstab_task
from permtest_cli.tasks.commands.describe import describe as describe_task
from permtest_cli.tasks.commands.npar1way import npar1way as npar1way_task
from permtest_cli.tasks.commands.permtest import permtest as permtest_task
from permtest_cli.tasks.commands.pitman import pitman as pitman_task
from permtest_cli.tasks.commands.run import run as run_task
from permtest_cli.tasks.commands.signedrank import signedrank as signedrank_task

__all__ = [
    "Results",
    "blocked",
    "correlation",
    "crossover",
    "crosstab",
    "describe",
    "npar1way",
    "permtest",
    "pitman",
    "run",
    "signedrank",
]

signedrank = performed(signedrank_task)
permtest = performed(permtest_task)
npar1way = performed(npar1way_task)
blocked = performed(blocked_task)
crossover = performed(crossover_task)
correlation = performed(correlation_task)
crosstab = performed(crosstab_task)
pitman = performed(pitman_task)
run = performed(run_task)
describe = performed(describe_task)
