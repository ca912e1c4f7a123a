"""All that moves in a closed loop."""

import os
import uuid

from . import _core
from ._arguments import Path, path_of


class State:
    """What Job.state returns, and load takes. It never changes.

    It has the time, the temperatures, what was applied, the estimate, the tables that were set and
    the last plan. The parameter file and the settings are no part of it.
    """

    def __init__(self, content: bytes, file: bytes = b"state") -> None:
        self._content = content
        self.time = _core.time_of_state(content, file)

    def save(self, file: Path) -> None:
        """Replaces the file whole or not at all, and returns once it is on the disk."""
        target = os.path.realpath(path_of("save", file))
        unfinished = target + f".{uuid.uuid4().hex}.unfinished".encode()
        try:
            with open(unfinished, "xb") as stream:
                stream.write(self._content)
                stream.flush()
                os.fsync(stream.fileno())
            os.replace(unfinished, target)
        except FileNotFoundError:
            raise _core.MissingFileError(f"save: the folder of '{os.fsdecode(file)}' does not "
                                         "exist\n  Create it first.") from None
        finally:
            if os.path.exists(unfinished):
                os.remove(unfinished)
        folder = os.open(os.path.dirname(target), os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)

    @classmethod
    def load(cls, file: Path) -> "State":
        """Runs no code of the file's. One that is damaged raises InputError."""
        name = path_of("load", file)
        try:
            with open(name, "rb") as stream:
                return cls(stream.read(), name)
        except OSError as error:
            is_missing = isinstance(error, FileNotFoundError)
            raise (_core.MissingFileError if is_missing else _core.InputError)(
                f"load: cannot read '{os.fsdecode(name)}': {error.strerror}\n"
                "  Name a file that State.save has written.") from None

    def __eq__(self, other: object) -> bool:
        return isinstance(other, State) and self._content == other._content

    def __hash__(self) -> int:
        return hash(self._content)

    def __repr__(self) -> str:
        return f"<orcon.State at t = {self.time:g}>"
