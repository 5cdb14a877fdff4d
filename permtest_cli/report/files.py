"""Writes a file whole or not at all, and never over an input."""

import os
import stat
import sys
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path

from permtest_cli.errors import DataError, UsageError

_drafts: set[Path] = set()


def check_destination(path: Path, protected: Collection[Path] = ()) -> None:
    """Refuse now what `write_whole` would refuse after a long computation."""
    try:
        status = _status(path)
        if status and stat.S_ISDIR(status.st_mode):
            raise UsageError(f"{path} is a folder. Give the name of a file to write.")
        if status and not stat.S_ISREG(status.st_mode):
            return
        if status and any(_is_same(status, source) for source in protected):
            raise UsageError(f"{path} is an input of this run. Write to another file.")
        folder = path.resolve().parent
        if not folder.is_dir():
            raise DataError(f"Cannot write {path}: there is no folder {folder}. Create it first.")
        if status and not os.access(path, os.W_OK):
            raise DataError(f"Cannot write {path}: it is read-only. Write to another file.")
        if not os.access(folder, os.W_OK) and _stream_of(path) is None:
            raise DataError(f"Cannot write {path}: its folder is read-only. Choose another.")
    except (OSError, ValueError) as error:
        raise _cannot_write(path, error) from error


def write_whole(path: Path, content: bytes, protected: Collection[Path] = ()) -> None:
    check_destination(path, protected)
    try:
        status = _status(path)
        if (descriptor := _stream_of(path)) is not None:
            sys.stdout.flush()
            with open(descriptor, "wb", closefd=False) as stream:
                stream.write(content)
        elif status and not stat.S_ISREG(status.st_mode):
            path.write_bytes(content)
        else:
            _replace(path.resolve(), content, status)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise _cannot_write(path, error) from error


def _replace(target: Path, content: bytes, old: os.stat_result | None) -> None:
    with draft_in(target.parent) as draft:
        with draft.open("xb") as file:
            if old:
                draft.chmod(stat.S_IMODE(old.st_mode))
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)


@contextmanager
def draft_in(folder: Path) -> Iterator[Path]:
    """The name for a file that must not outlast this block, or the process."""
    draft = folder / f".permtest-{os.urandom(12).hex()}.tmp"
    _drafts.add(draft)
    try:
        yield draft
    finally:
        draft.unlink(missing_ok=True)
        _drafts.discard(draft)


def remove_drafts() -> None:
    for draft in list(_drafts):
        draft.unlink(missing_ok=True)


def _status(path: Path) -> os.stat_result | None:
    try:
        return path.stat()
    except (FileNotFoundError, NotADirectoryError):
        return None


def _is_same(status: os.stat_result, source: Path) -> bool:
    """The source "-" is whatever file standard input was redirected from."""
    try:
        return os.path.samestat(status, os.fstat(0) if str(source) == "-" else source.stat())
    except (OSError, ValueError):
        return False


def _stream_of(path: Path) -> int | None:
    """The descriptor that a path such as /dev/stdout names. Replacing its file would lose text."""
    if path.parent.as_posix() in ("/dev/fd", "/proc/self/fd") and path.name.isdecimal():
        return int(path.name)
    return {"/dev/stdout": 1, "/dev/stderr": 2}.get(path.as_posix())


def _cannot_write(path: Path, error: Exception) -> DataError:
    cause = getattr(error, "strerror", None) or str(error)
    return DataError(f"Cannot write {path}: {cause}. Check the name, the folder and free space.")
