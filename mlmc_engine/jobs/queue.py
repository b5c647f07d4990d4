"""The unfinished jobs: how each is started, joined, left and stored. The caller holds one lock."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from mlmc_engine.jobs import limits
from mlmc_engine.jobs.equations import Done, Equation
from mlmc_engine.jobs.errors import Unavailable, describe_failure
from mlmc_engine.jobs.journal import Journal
from mlmc_engine.jobs.kinds import new_job
from mlmc_engine.jobs.runs import IDLE, Client, Job
from mlmc_engine.jobs.store import Store
from mlmc_engine.jobs.surfaces import Surface
from mlmc_engine.parameters.eos import SurfaceParameters
from mlmc_engine.parameters.work import Work, fluid_of


class Queue:
    """`replan` is called whenever the waiting tasks, or their order, may have changed."""

    def __init__(
        self, store: Store, journal: Journal, done: Done, replan: Callable[[], None]
    ) -> None:
        self._store, self._journal, self._done, self._replan = store, journal, done, replan
        self.jobs = {job.id: job for job in journal.resume(store)}

    def submit(self, work: Work, client: Client) -> None:
        if isinstance(equation := self._ask(work, client, self._admit), Equation):
            self._advance(equation)

    def submit_for_idle_time(self, surface: SurfaceParameters) -> None:
        self._ask(surface, IDLE, self._make_room_when_idle)

    def cancel(self, job_id: str, client: Client) -> bool:
        job = self.jobs.get(job_id)
        return not job or self._withdraw(
            job, lambda each: each.matches(client) and not each.through
        )

    def resume(self, job_id: str) -> None:
        """Go on with a job that has waited for its table, if that is back."""
        if job := self._journal.resume_one(job_id, self._store):
            self.jobs[job_id] = job
            del self._journal.without_table[job_id]  # only now, so that a reader finds it in one
            self._replan()

    def step(self) -> None:
        """Start what follows from the tasks that have ended, and store the jobs that have."""
        for job in list(self.jobs.values()):
            if isinstance(job, Surface) and job.active:
                job.refit()
            elif isinstance(job, Equation) and job.active:
                self._advance(job)
        for job in [job for job in self.jobs.values() if job.complete or not job.active]:
            self._journal.archive(job, self._store)
            del self.jobs[job.id]  # only now does anyone see "done"

    def _ask(self, work: Work, client: Client, admit: Callable[[Job], None]) -> Job | None:
        """The unfinished job, or None if it is done."""
        job_id, table = work.run_id, fluid_of(work).table
        if job_id in self._journal.without_table:
            self.resume(job_id)  # the parameters have brought the table back
        if (earlier := self.jobs.get(job_id)) and earlier.active:
            self._join(earlier, client)
            return earlier
        if self._done(work):
            if table:
                with suppress(Unavailable):  # in case its file was lost
                    self._store.tables.keep(table, within_limit=False)
            return None
        admit(job := new_job(work, [client]))
        if table:
            self._store.tables.keep(table)
        if earlier:
            self._journal.archive(earlier, self._store)
        self._journal.begin(job)
        self.jobs[job_id] = job
        self._replan()
        return job

    def _admit(self, new: Job) -> None:
        if isinstance(new, Equation):  # it is weighed by its surface
            new = new_job(new.parameters.surface, new.starters)
        limits.admit(new, self.jobs.values())

    def _make_room_when_idle(self, new: Job) -> None:
        idle = [job for job in self.jobs.values() if job.owner == IDLE]
        for oldest in idle[: 1 - limits.IDLE_SURFACES]:
            oldest.set_status("cancelled")
            self._journal.drop(self.jobs.pop(oldest.id))

    def _join(self, job: Job, client: Client) -> None:
        if client not in job.starters and len(job.starters) < limits.STARTERS_PER_RUN:
            job.starters = [*job.starters, client]
            self._journal.save_request(job)
            if job.owner == client:
                self._replan()

    def _withdraw(self, job: Job, leaves: Callable[[Client], bool]) -> bool:
        """False if the job goes on for others."""
        if not job.active:
            return True
        self._replan()
        if others := [each for each in job.starters if not leaves(each) and each != IDLE]:
            job.starters = others
            with suppress(Unavailable):
                self._journal.save_request(job)
            return False
        job.set_status("cancelled")
        if isinstance(job, Equation) and job.part:
            self._withdraw(job.part, lambda starter: starter.through == job.id)
        return True

    def _advance(self, equation: Equation) -> None:
        """Start its next part, once the last one is stored. Its faults stop no other job."""
        last = equation.part
        if equation.complete or (last and last.active and last is self.jobs.get(last.id)):
            return
        try:
            if work := equation.next_part(self._done):
                self._start_part(equation, work)
        except Unavailable:
            raise
        except Exception as error:
            equation.set_status("failed", describe_failure("the equation of state", error))

    def _start_part(self, equation: Equation, work: Work) -> None:
        tried = equation.part
        if (known := self.jobs.get(work.run_id)) and known.status == "failed":
            tried = known  # it failed as the server started
        if tried and tried.id == work.run_id:
            equation.set_status("failed", tried.error or "One of its runs did not finish.")
        else:
            client = replace(equation.owner, through=equation.id)
            equation.wait_for(self._ask(work, client, limits.refuse_too_long))
