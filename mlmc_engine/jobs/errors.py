"""What can go wrong around a run. The text of each error is fit to show to a user."""

import logging

from mlmc_engine.inputs.errors import ParameterError
from mlmc_engine.result.eos.schema import AnyResult


class ServiceError(Exception):
    """A request about a run could not be met."""


class Busy(ServiceError):
    """A stated limit was reached."""


class TooLong(ServiceError):
    """A run passes a limit by itself, so waiting does not help."""


class Unavailable(ServiceError):
    """The disk or the queue cannot be used at the moment."""


class Damaged(ServiceError):
    """A stored record cannot be read."""


class TableMissing(ServiceError):
    """A run's own records are sound, but the file of its potential's table is gone or damaged."""

    def __init__(self, run_id: str, reference: str, result: AnyResult | None = None) -> None:
        """`result` is the stored one, with the table's name for its text. None if unfinished."""
        state = "The stored result {} is intact" if result else "The unfinished run {} is kept"
        super().__init__(
            f"{state.format(run_id)}, but its table {reference} is missing or damaged. Start the"
            " run again with the same table, or restore the folder tables/ from a backup."
        )
        self.reference, self.result = reference, result


def describe_failure(task: str, error: Exception) -> str:
    """A sentence for the user. The traceback goes to the log."""
    if isinstance(error, ServiceError | ParameterError):
        return str(error)
    logging.getLogger(__name__).error("Task %s failed.", task, exc_info=error)
    return f"The simulation failed in {task} ({type(error).__name__}: {error})."
