"""Where a method of the race has no answer, and why."""

from collections.abc import Iterator

from layouts.figures.race import Course


def has_limit(course: Course) -> bool:
    """Whether there is a ν∞ to race for, and some method has got to it."""
    found = any(frame["hierarchy"] or frame["particles"] for frame in course.race["frames"])
    estimate = course.result["nu_inf"]
    return found and (estimate["value"] or estimate["exact"]) is not None


def missing_answers(course: Course) -> Iterator[str]:
    """[name] marks a symbol of the glossary."""
    result, finish = course.result, course.race["frames"][-1]
    state, done = result["phase"]["state"], result["status"] == "done"
    if state == "two-phase":
        yield "Two phases have no [nu_inf], so no method can find one."
    elif done and state == "undecided":
        yield "The full run is undecided, so it is a doubtful yardstick."
        yield result["phase"]["reason"]
    elif done:
        yield from _missing_limits(course)
    if any(finish["lever_rule"]):
        simulated = sum(nu is not None for nu in finish["multilevel"])
        yield (
            f"Above level {simulated}, the multilevel run saw gas and liquid part, and took [nu] "
            "from the lever rule. Those stars are not simulated, and do not count as reached."
        )
    if done and not any(course.reached("conventional")):
        yield (
            "The conventional run has no cell right. It starts uniform, and its small steps need "
            "far longer than this race to bring this state to equilibrium."
        )
    if done and not any(course.reached("multilevel")):
        yield "The multilevel run has no cell right: its replicas are too short for this state."


def _missing_limits(course: Course) -> Iterator[str]:
    finish = course.race["frames"][-1]
    if finish["particles"] is None and course.result["nu_inf"]["particles"]["value"] is None:
        yield (
            "The particles alone have no [nu_inf] this near to coexistence, since their cell is "
            "too small for its fluctuations. Only the coarse levels can tell it."
        )
    elif finish["particles"] is None:
        yield "The particles alone did not get to [nu_inf] in the time."
    if finish["hierarchy"] is None:
        yield (
            "The multilevel run has no [nu_inf] at the finish: its short replicas had not ended, "
            "or did not all flow to one phase."
        )
