"""What can go wrong around a run. The text of each error is fit to show to a user."""


class ServiceError(Exception):
    """A request about a run could not be met."""


class Busy(ServiceError):
    """A stated limit was reached."""


class Unavailable(ServiceError):
    """The disk or the queue cannot be used at the moment."""


class Damaged(ServiceError):
    """A stored record cannot be read."""
