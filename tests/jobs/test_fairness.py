"""The order of the waiting tasks, and the limits on unfinished work."""

from itertools import count, islice

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mlmc_engine.jobs import fairness, limits
from mlmc_engine.jobs.errors import Busy
from mlmc_engine.jobs.runs import Client, Run
from mlmc_engine.parameters import Parameters
from mlmc_engine.parameters.rough import ROUGH

serial = count()


def run_of(who, effort="quick", levels=8, taken=0, address="school"):
    number = next(serial)
    parameters = Parameters(effort=effort, levels=levels, seed=number)
    run = Run(parameters, [Client(str(who), address)], submitted=number)
    for name in run.task_names[:taken]:
        run.mark_taken(name)
    return run


def seconds_until_finished(run, runs):
    """Core-seconds until the run's last task, planning afresh after each as the dispatcher does."""
    seconds = 0.0
    while len(run.taken) < len(run.task_names):
        turn = next(fairness.turns(runs))
        turn.run.mark_taken(turn.name)
        seconds += turn.run.task_seconds
    return seconds


@settings(max_examples=60)
@given(
    st.lists(
        st.tuples(
            st.integers(0, 3),
            st.sampled_from(["quick", "standard", "precise"]),
            st.integers(1, 30),
            st.integers(0, 12),
        ),
        max_size=12,
    )
)
def test_every_waiting_task_has_one_turn_in_its_own_order(requests):
    runs = [run_of(*request) for request in requests]
    turns = list(fairness.turns(runs))
    assert [turn.rank for turn in turns] == sorted(turn.rank for turn in turns)
    for run in runs:
        assert [turn.name for turn in turns if turn.run is run] == run.task_names[len(run.taken) :]


def test_a_class_gets_every_first_curve_before_anything_else_one_student_at_a_time():
    under_way = run_of("lecturer", "precise", 20, taken=1)
    runs = [run_of(student) for student in range(20) for _ in range(12)]
    first = list(islice(fairness.turns([under_way, *runs]), len(runs)))
    assert {turn.name for turn in first} == {"replica-0"}
    assert len({turn.run.starters[0] for turn in first[:20]}) == 20


@pytest.mark.parametrize("who", ["student", "lecturer"])
def test_a_quick_run_overtakes_a_precise_one(who):
    precise, quick = run_of("lecturer", "precise", 20, taken=4), run_of(who)
    assert seconds_until_finished(quick, [precise, quick]) == pytest.approx(quick.seconds)


@pytest.mark.parametrize(("effort", "levels"), [("quick", 8), ("precise", 30)])
def test_a_sweep_delays_another_clients_quick_run_by_little(effort, levels):
    sweep = [run_of("sweeper", effort, levels) for _ in range(12)]
    quick = run_of("student")
    bound = fairness.HEAD_START + sweep[0].task_seconds + quick.seconds
    assert seconds_until_finished(quick, [*sweep, quick]) < bound < sum(r.seconds for r in sweep)


def test_a_cancelled_run_has_no_turn():
    run = run_of("student")
    run.set_status("cancelled")
    assert list(fairness.turns([run])) == []


def test_a_class_of_100_behind_one_address_may_all_sweep():
    runs = [run_of(student, "standard", 20) for student in range(100) for _ in range(12)]
    assert limits.admit(runs.pop(), runs) is None


def test_the_longest_sweep_is_admitted_but_not_ten_of_them():
    runs = [run_of("lecturer", "precise", 30) for _ in range(100)]
    limits.admit(runs[0], runs[1:12])
    with pytest.raises(Busy, match="120 minutes"):
        limits.admit(runs[0], runs[1:])


@pytest.mark.parametrize(
    ("limit", "make", "reason"),
    [
        (limits.RUNS_PER_CLIENT, lambda n: run_of("greedy"), "You have 120"),
        (limits.RUNS_PER_ADDRESS, run_of, "address has 1500"),
        (limits.RUNS_IN_ALL, lambda n: run_of(n, address=str(n)), "queue is full"),
    ],
)
def test_each_limit_is_exact_and_named(limit, make, reason):
    new, *runs = map(make, range(limit + 1))
    limits.admit(new, runs[1:])
    with pytest.raises(Busy, match=reason):
        limits.admit(new, runs)


def test_a_3d_liquid_does_not_hold_up_a_class():
    liquid = Parameters("lennard-jones-shifted", 0.8, 1, levels=28, effort="precise", dimension=3)
    lecturer = Run(liquid, [Client("lecturer", "school")], submitted=-1)
    students = [run_of(student) for student in range(30)]
    lecturer.mark_taken(ROUGH)
    first = [turn.run for turn in islice(fairness.turns([lecturer, *students]), 31)]
    assert first == [*students, lecturer]
    lecturer.mark_taken("replica-0")
    waited = seconds_until_finished(students[-1], [lecturer, *students])
    assert waited == pytest.approx(sum(student.seconds for student in students))
