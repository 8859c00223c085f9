"""A method of your own: each slot goes to whoever can finish it first."""

import overbook


def first_fit(problem: overbook.Problem) -> overbook.Schedule:
    plans = problem.plans()  # the leanest that reach the target, one for each case
    booked: list[list[overbook.Slot]] = [[] for _ in plans]
    free: dict[str | None, int] = {}  # from when on each resource is

    def next_slot(case: int) -> overbook.Slot:
        done = booked[case]
        slot = plans[case].slots[len(done)]
        ready = max([plans[case].case.release, *(done[k].end for k in slot.predecessors)])
        able = list(slot.durations)
        if slot.same_resource_as is not None:
            able = [done[slot.same_resource_as].resource]
        options = [problem.place(slot, who, max(ready, free.get(who, 0))) for who in able]
        return min(options, key=lambda option: option.end)

    while waiting := [k for k, plan in enumerate(plans) if len(booked[k]) < len(plan.slots)]:
        case = min(waiting, key=lambda k: next_slot(k).start)
        slot = next_slot(case)
        booked[case].append(slot)
        if slot.resource is not None:  # a wait takes nobody
            free[slot.resource] = slot.end
    return problem.schedule(plan.booked(slots) for plan, slots in zip(plans, booked, strict=True))
