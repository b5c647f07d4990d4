"""Races of conventional against multilevel Monte Carlo, run one at a time beside the queue."""

import threading

from mlmc_engine.jobs.errors import ServiceError, describe_failure
from mlmc_engine.parameters import Parameters
from mlmc_engine.result.schema import Race

KEPT = 200  # a few kB each, and enough for a class


class Races:
    """No waiting line: those who still want a race ask again, and the rest cost nothing."""

    def __init__(self) -> None:
        self._track = threading.Lock()
        self._finished: dict[Parameters, Race | str] = {}  # a race, or why it failed

    def get(self, parameters: Parameters) -> Race | None:
        """None until the race is over: ask again."""
        outcome = self._finished.get(parameters)
        if isinstance(outcome, str):
            self._finished.pop(parameters, None)
            raise ServiceError(outcome)
        if outcome is None and self._track.acquire(blocking=False):
            threading.Thread(target=self._hold, args=[parameters], daemon=True).start()
        return outcome

    def _hold(self, parameters: Parameters) -> None:
        try:
            from mlmc_engine.runner.race import race  # loads Numba, which would slow the start

            self._finished[parameters] = race(parameters)
        except Exception as error:
            self._finished[parameters] = describe_failure("the race", error)
        finally:
            for oldest in list(self._finished)[:-KEPT]:
                self._finished.pop(oldest, None)
            self._track.release()
