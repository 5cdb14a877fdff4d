"""Running a task at a terminal: its log, standard output and exit status."""

from collections.abc import Sequence
from typing import NoReturn

import click

from permtest_cli.cli.streams import (
    attended,
    clean_up_when_ended,
    is_styled,
    say,
    standard_output,
    write_out,
)
from permtest_cli.report.listing import show_listing
from permtest_cli.tasks.delivery import Delivery
from permtest_cli.tasks.task import Task

_MOST_NOTES = 50


def perform(task: Task) -> NoReturn:
    clean_up_when_ended()
    with attended(task.resources):
        delivery = task.deliver(say)
    finish(delivery, logged=task.logs_its_notes)


def finish(delivery: Delivery, *, logged: bool) -> NoReturn:
    """With `logged`, the result's own notes are on standard error already."""
    show(delivery)
    say_notes(delivery.notes if logged else delivery.shown.notes)
    for error in delivery.errors:
        say("ERROR", str(error))
    click.get_current_context().exit(delivery.status)


def show(delivery: Delivery) -> None:
    with standard_output() as stream:
        if delivery.output.format == "text" and not delivery.in_words and is_styled(stream):
            show_listing(delivery.shown.tables, stream)
        else:
            write_out(delivery.text())


def say_notes(notes: Sequence[str]) -> None:
    # Of a long batch's notes, those on what is missing matter most.
    kept = set(sorted(notes, key=lambda note: "not computed" not in note)[:_MOST_NOTES])
    for note in notes:
        if note in kept:
            say("NOTE", note)
    if len(notes) > _MOST_NOTES:
        say(
            "NOTE", f"There are {len(notes) - _MOST_NOTES:,} more notes, which --format json lists."
        )
