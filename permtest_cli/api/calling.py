"""Making a Python function of a command's task."""

from collections.abc import Callable
from dataclasses import replace
from functools import wraps
from typing import ParamSpec

from permtest_cli.api.arguments import Keywords
from permtest_cli.api.results import Results
from permtest_cli.api.wording import in_python_words
from permtest_cli.errors import PermtestError
from permtest_cli.tasks.task import Task

P = ParamSpec("P")


def performed(task_for: Callable[P, Task]) -> Callable[P, Results]:
    keywords = Keywords(task_for)

    @wraps(task_for)
    def function(*args: P.args, **kwargs: P.kwargs) -> Results:
        try:
            unchecked: Callable[..., Task] = task_for
            task = unchecked(**keywords.checked(args, kwargs))
            # A worker process would have to fork a caller's threads, or import its script again.
            task.resources.processes = False
            task = replace(task, output=replace(task.output, keep_tables=True))
            delivery = task.deliver(lambda kind, text: None)
            if delivery.errors:
                raise delivery.errors[0]
        except PermtestError as error:
            error.args = (in_python_words(str(error)),)
            raise error.with_traceback(None) from None
        return Results(delivery)

    function.__module__ = "permtest_cli"
    vars(function)["__signature__"] = keywords.signature.replace(return_annotation=Results)
    return function
