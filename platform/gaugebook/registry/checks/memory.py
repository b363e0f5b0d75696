"""Whether a result depends on its process, or on the calls that came before it."""

from collections.abc import Sequence
from dataclasses import replace

from gaugebook.display.wording import listing
from gaugebook.plugin.method import Method
from gaugebook.registry.checks.attempt import Outcome
from gaugebook.registry.checks.cases import Case, another_river, shortened
from gaugebook.registry.checks.processes import NewProcesses, Task
from gaugebook.registry.checks.results import differences

_KEEP_NOTHING = (
    "Keep nothing between calls in a global, a default argument, an object or a file, unless its "
    "key is all the values and parameters."
)
_FAULTS = {
    "process": "{} changed in a new process. Use no clock, process id, hash() of text or order "
    "of a set, and draw random numbers only from rng.",
    "memory": "{} changed after a call on another river over the same years, or with other "
    f"parameters. {_KEEP_NOTHING}",
    "future": "{} changed once it had seen later years, so a hindcast could show skill that it "
    f"does not have. {_KEEP_NOTHING}",
}


def memory_faults(
    method: Method, case: Case, variants: Sequence[Case], processes: NewProcesses
) -> dict[str, str]:
    """The same calls in two orders. Whatever it keeps from one call is then met by another."""
    others = [case.changed(another_river, role) for role in case.roles]
    others += [*variants, case.changed(another_river) if case.inputs else replace(case, seed=2)]
    past = []
    if method.forecasts and case.inputs:
        length = len(case.inputs[0])
        least = method.needs_for(method.parse(case.params)).min_length
        past = [shortened(method, case, min(length - 1, max(least, length * 5 // 6)))]
    whole = Task(case, "memory")
    early, later = [Task(one, "future") for one in past], [Task(one, "memory") for one in others]
    orders = [[whole, *early, *later], [*early, *later[::-1], whole], [whole]]
    first: dict[int, Outcome] = {}
    suspects: dict[str, tuple[Task, list[str]]] = {}
    for number, tasks in enumerate(orders):
        for task, outcome in zip(tasks, processes.run(number, tasks), strict=True):
            if changed := _changes(first.setdefault(id(task), outcome), outcome):
                suspects.setdefault(task.check, (task, changed))
    for task, _ in suspects.values():
        # The processes differ in more than their order, so the call is now made alone in each.
        with processes.again() as unused:
            alone, *rest = (unused.run(number, [task])[0] for number in range(len(orders)))
        if changed := [name for outcome in rest for name in _changes(alone, outcome)]:
            return {"process": _FAULTS["process"].format(listing([*dict.fromkeys(changed)]))}
    if first[id(whole)].result is None and not suspects and not first[id(whole)].stopped:
        why = first[id(whole)].refusal or " ".join(first[id(whole)].faults.values()).strip()
        return {
            "process": f"in a new process, {why} Let it rely on nothing that its caller set up."
        }
    return {check: _FAULTS[check].format(listing(names)) for check, (_, names) in suspects.items()}


def _changes(one: Outcome, other: Outcome) -> list[str]:
    if one.result is not None and other.result is not None:
        return differences(one.result, other.result)
    same = one.result is other.result or one.stopped or other.stopped
    return [] if same else ["whether it gives a result"]
