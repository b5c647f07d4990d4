"""What the race shows, and says, where a method has no answer."""

import pytest

from layouts.figures.race import Course, standings_figure
from layouts.state.look import Look
from layouts.words.race import has_limit, missing_answers
from mlmc_engine import Parameters
from mlmc_engine.analysis.estimates import summarise
from mlmc_engine.runner.race import race


def course_of(temperature, state, nu, nu_inf):
    """A real race, beside a full run that has these values."""
    fluid = Parameters("lennard-jones-shifted", 0.35, temperature, dimension=2, levels=len(nu))
    result = summarise(fluid, {}, "done")
    result["phase"]["state"], result["nu_inf"]["value"] = state, nu_inf
    for row, value in zip(result["levels"], nu, strict=True):
        row["nu"], row["nu_error"] = value, 0.1 * value
    return Course(race(fluid), result)


@pytest.mark.slow
def test_two_phases_have_no_limit_and_the_lever_rule_reaches_nothing(monkeypatch):
    monkeypatch.setattr("mlmc_engine.runner.race.SECONDS", {2: 0.8})
    course = course_of(0.41, "two-phase", [2.4, 8.8, 34, 135, 540], None)
    finish = course.race["frames"][-1]
    assert finish["multilevel"][-1] is None and finish["lever_rule"][-1] > 400
    assert finish["hierarchy"] is finish["particles"] is None and not has_limit(course)
    assert course.reached("multilevel")[-1] < course.race["volumes"][-2]
    said = " ".join(missing_answers(course))
    assert "Two phases have no" in said and "not simulated" in said and "conventional run" in said
    assert standings_figure(course, Look())["layout"]["yaxis"]["type"] == "log"


@pytest.mark.slow
def test_near_the_critical_point_the_particles_alone_give_no_limit(monkeypatch):
    monkeypatch.setattr("mlmc_engine.runner.race.SECONDS", {2: 0.2})
    course = course_of(0.48, "one-phase", [1.4, 3.3], 30)
    assert not any(frame["particles"] for frame in course.race["frames"])
    assert "their cell is too small" in " ".join(missing_answers(course))
