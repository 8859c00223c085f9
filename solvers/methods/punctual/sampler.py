"""The search's own simulation of the policy `wait`. It shares no code or draws with the judge's.

A *job* is a needed slot in one run, or the join of two parallel parts. Every real start is one
slot's booked start, the job's `root`, plus a chain of durations. That gives a run's slopes.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from scenarios.compiled import inner_kernel
from scenarios.limits import MAX_TREE_DEPTH
from solvers.methods.punctual.durations import duration_at
from solvers.methods.punctual.paths import END, FORK, JOIN, LEAVE, NEXT, SKIP, SLOT
from solvers.methods.punctual.setting import Setting, Timetable
from solvers.model.arrays import NEVER, NONE, Ints, Table, columns

# Link 2j + k leads from job j's k-th predecessor to it. `links` and `queued` head linked lists.
JOB = columns("slot case resource booked duration waits_for links next_0 next_1 start root queued")
RESOURCE = columns("free root queued window")
# `late` is how late the latest job starts, `done` when the last one ends.
OUTCOME = columns("fits late late_root late_slot done done_root")

# An event is one integer: its time, then whether a resource chooses, then a job or a resource.
_CHOOSES = 1 << 22
_TIME_SHIFT = 23
_LAST_TIME = 2**40 - 1


class Run(NamedTuple):
    """One thread's memory for a run."""

    jobs: Table
    resources: Table
    cases: Table
    events: Ints  # a binary heap from position 1 on, with its size in position 0
    stack: Ints
    random: NDArray[np.uint64]

    @classmethod
    def of(cls, setting: Setting, seed: list[int]) -> "Run":
        jobs, resources = 2 * len(setting.need) + 1, setting.shop.resources
        return cls(
            np.zeros(jobs, JOB),
            np.zeros(resources, RESOURCE),
            np.zeros(len(setting.cases), OUTCOME),
            np.zeros(jobs + resources + 2, np.int64),
            np.zeros(len(setting.code) + MAX_TREE_DEPTH, np.int64),
            np.random.SeedSequence(seed).generate_state(1, np.uint64).astype(np.uint64),
        )


@inner_kernel
def simulate(setting: Setting, timetable: Timetable, run: Run) -> int:
    """Make one run, and give its number of jobs."""
    for number in range(len(run.resources)):
        resource = run.resources[number]
        resource.free, resource.queued, resource.window = 0, NONE, setting.first_window[number]
    count = 0
    for case in range(len(setting.cases)):
        count = _draw_jobs(setting, timetable, run, case, count)
    events = run.events
    while events[0]:
        event = _pop(events)
        now, number = event >> _TIME_SHIFT, event & (_CHOOSES - 1)
        if event & _CHOOSES:
            _choose(setting, run, number, now)
            continue
        job = run.jobs[number]
        if job.resource == NONE:
            _start(run, number)
            continue
        resource = run.resources[job.resource]
        is_alone = resource.queued == NONE and not (events[0] and events[1] >> _TIME_SHIFT == now)
        if (
            is_alone
            and resource.free <= now
            and _opens(setting, resource, job.resource, now) == now
        ):
            _start(run, number)
            continue
        if resource.queued == NONE:
            _push(events, max(now, resource.free), _CHOOSES | job.resource)
        _enqueue(run.jobs, resource, number)
    return count


@inner_kernel
def _uniform(state: NDArray[np.uint64]) -> float:
    """Knuth's linear congruential generator, with a shift that mixes its weak low bits."""
    state[0] = state[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    bits = (state[0] ^ state[0] >> np.uint64(32)) * np.uint64(0xDA942042E4DD58B5)
    return float(np.int64(bits >> np.uint64(11))) / 2.0**53


@inner_kernel
def _draw_jobs(setting: Setting, timetable: Timetable, run: Run, number: int, count: int) -> int:
    case, outcome, jobs, stack = setting.cases[number], run.cases[number], run.jobs, run.stack
    outcome.fits, outcome.late, outcome.late_slot = 1, 0, NONE
    outcome.done, outcome.done_root = 0, NONE
    position, last, depth = case.entry, NONE, 0
    while setting.code[position].kind != END:
        step, position = setting.code[position], position + 1
        if step.kind == SKIP:
            if _uniform(run.random) < step.chance:
                position = step.value
        elif step.kind == SLOT:
            slot = case.slots + step.value
            option, job = timetable.option[slot], _new_job(jobs, count, number, case.release)
            job.slot, job.booked = slot, timetable.start[slot]
            job.resource = setting.shop.options[option].resource
            row = setting.durations.row[case.process, option]
            job.duration = duration_at(setting.durations.quantiles, row, _uniform(run.random))
            if job.resource != NONE or last == NONE:
                job.start, job.root = job.booked, slot
            if last == NONE:
                _push(run.events, job.start, count)
            else:
                job.next_0, jobs[last].links, job.waits_for = jobs[last].links, 2 * count, 1
            last, count = count, count + 1
        elif step.kind == FORK:
            stack[depth], depth = last, depth + 1
        elif step.kind == NEXT:
            stack[depth], last, depth = last, stack[depth - 1], depth + 1
        elif step.kind == JOIN:
            depth -= 2
            fork, other = stack[depth], stack[depth + 1]
            if last == fork:
                last = other
            elif other != fork:
                job = _new_job(jobs, count, number, case.release)
                job.next_0, jobs[last].links = jobs[last].links, 2 * count
                job.next_1, jobs[other].links = jobs[other].links, 2 * count + 1
                job.waits_for, last, count = 2, count, count + 1
        elif step.kind == LEAVE:
            outcome.fits = 0
    return count


@inner_kernel
def _new_job(jobs: Table, number: int, case: int, release: int) -> Any:
    job = jobs[number]
    job.slot = job.resource = job.links = job.root = NONE
    job.case, job.duration, job.start = case, 0, release
    return job


@inner_kernel
def _start(run: Run, number: int) -> None:
    """Begin a job at its `start`. Its end is then known, and so may be when others are ready."""
    job = run.jobs[number]
    end, outcome = min(job.start + job.duration, _LAST_TIME), run.cases[job.case]
    if job.resource != NONE:
        run.resources[job.resource].free, run.resources[job.resource].root = end, job.root
        if job.start - job.booked > outcome.late:
            outcome.late = job.start - job.booked
            outcome.late_root, outcome.late_slot = job.root, job.slot
    if end > outcome.done:
        outcome.done, outcome.done_root = end, job.root
    link = job.links
    while link != NONE:
        following = run.jobs[link >> 1]
        if end > following.start:
            following.start, following.root = end, job.root
        following.waits_for -= 1
        if following.waits_for == 0:
            _push(run.events, following.start, link >> 1)
        link = following.next_1 if link & 1 else following.next_0


@inner_kernel
def _enqueue(jobs: Table, resource: Any, number: int) -> None:
    """Queues are kept by booked start, then by priority."""
    job, before, after = jobs[number], NONE, resource.queued
    while after != NONE and (jobs[after].booked, after) < (job.booked, number):
        before, after = after, jobs[after].queued
    job.queued = after
    if before == NONE:
        resource.queued = number
    else:
        jobs[before].queued = number


@inner_kernel
def _choose(setting: Setting, run: Run, number: int, now: int) -> None:
    resource = run.resources[number]
    opens = _opens(setting, resource, number, now)
    if opens > now:
        resource.root = NONE
        _push(run.events, opens, _CHOOSES | number)
        return
    first = resource.queued
    job = run.jobs[first]
    if now > job.start:
        job.start, job.root = now, resource.root
    resource.queued = job.queued
    _start(run, first)
    if resource.queued != NONE:
        _push(run.events, resource.free, _CHOOSES | number)


@inner_kernel
def _opens(setting: Setting, resource: Any, number: int, now: int) -> int:
    """When work may begin: up to the tolerance into a window, or else at its end."""
    windows, last = setting.windows, setting.first_window[number + 1]
    while resource.window < last and windows[resource.window, 1] <= now:
        resource.window += 1
    if resource.window < last and now > windows[resource.window, 0] + setting.tolerance:
        return int(windows[resource.window, 1])
    return now


@inner_kernel
def _push(heap: Ints, time: int, subject: int) -> None:
    event = time << _TIME_SHIFT | subject
    heap[0] += 1
    hole = heap[0]
    while hole > 1 and heap[hole >> 1] > event:
        heap[hole], hole = heap[hole >> 1], hole >> 1
    heap[hole] = event


@inner_kernel
def _pop(heap: Ints) -> int:
    size = heap[0] - 1
    first, moved, hole = heap[1], heap[size + 1], 1
    heap[0] = size
    while 2 * hole <= size:
        child = 2 * hole
        child += heap[child + 1] < heap[child]  # one past the end is `moved`, which is harmless
        if moved <= heap[child]:
            break
        heap[hole], hole = heap[child], child
    heap[hole] = moved
    return int(first)


@inner_kernel
def done_in_time(setting: Setting, run: Run, case: int) -> int:
    """When a case is done if nothing but the finish can make it late, and else `NEVER`."""
    outcome = run.cases[case]
    is_kept = outcome.fits and outcome.late <= setting.tolerance
    return int(outcome.done) if is_kept and outcome.done <= setting.cases[case].deadline else NEVER
