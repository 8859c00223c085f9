"""Who can do what in how long, and who of them is at work."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date

import pandas as pd

from scenarios.discovery.durations import Skill
from scenarios.discovery.options import DiscoveryOptions
from scenarios.errors import InputError
from scenarios.logs import EventLog
from scenarios.logs.columns import WITHOUT_TIMES
from scenarios.logs.notes import Notes
from scenarios.spread import Spread

Skills = Mapping[str, Mapping[str, Skill]]  # by resource, then by activity


def find_skills(
    log: EventLog, activities: Sequence[str], min_observations: int, notes: Notes
) -> Skills:
    """Every resource's skills. Each of `activities` gets at least one resource."""
    events = log.events
    pooled = _pooled_skills(events, activities, notes)
    named = events[events["activity"].isin(activities) & (events["resource"] != "")]
    pairs = _statistics(named, ["resource", "activity"])
    skills: dict[str, dict[str, Skill]] = defaultdict(dict)
    rare, untimed = [], []
    for row in pairs.to_dict("records"):
        resource, activity = row["resource"], row["activity"]
        if row["size"] < min_observations:
            rare.append(f"{resource}: {activity}")
        elif row["count"]:
            skills[resource][activity] = _skill(row["median"], row["count"], row["cv"])
        else:
            untimed.append(f"{resource}: {activity}")
            skills[resource][activity] = pooled[activity]
    notes.add_names("rare_skills", "Skills seen less often than `min_observations`, dropped", rare)
    notes.add_names("untimed_skills", "Skills with no duration, given the activity's", untimed)

    uncovered = set(activities).difference(*skills.values())
    busiest = pairs.sort_values("size", ascending=False, kind="stable").drop_duplicates("activity")
    owners = dict(zip(busiest["activity"], busiest["resource"], strict=True))
    for activity in uncovered:
        skills[owners.get(activity, f"Anyone for {activity}")][activity] = pooled[activity]
    notes.add_names(
        "rare_activities",
        "Activities that nobody did often enough, left with whoever did them most and everyone's "
        "median duration",
        uncovered & owners.keys(),
    )
    message = "Activities with no known resource, each given one stand-in named 'Anyone for …'"
    notes.add_names("stand_ins", message, uncovered - owners.keys())
    return skills


def _statistics(events: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    # Sorted, so that sums of floats do not depend on the order of the rows.
    seconds = events[[*keys, "seconds"]].sort_values("seconds").groupby(keys)["seconds"]
    table = seconds.agg(["size", "count", "median", "mean", "std"])
    return table.assign(cv=(table["std"] / table["mean"]).fillna(0)).reset_index()


def _skill(seconds: float, observations: int, cv: float) -> Skill:
    return Skill(float(seconds), Spread(int(observations), round(float(cv), 4)))


def _pooled_skills(
    events: pd.DataFrame, activities: Sequence[str], notes: Notes
) -> dict[str, Skill]:
    """Each activity's duration over all resources or, failing that, the whole log's."""
    if events["seconds"].isna().all():
        raise InputError(
            "tells no duration at all. Give a log with start and end times (`start_column`, "
            f"`end_column`), or with several events of a case at different times. {WITHOUT_TIMES}"
        )
    timed = {
        row["activity"]: _skill(row["median"], row["count"], row["cv"])
        for row in _statistics(events, ["activity"]).to_dict("records")
        if row["count"]
    }
    message = "Activities with no duration in the log, given the median of all events"
    notes.add_names("untimed_activities", message, set(activities) - timed.keys())
    overall = _skill(events["seconds"].median(), 0, 0)
    return {activity: replace(timed.get(activity, overall), own=False) for activity in activities}


def choose_staff(
    events: pd.DataFrame, skills: Skills, options: DiscoveryOptions, notes: Notes
) -> tuple[set[str], date | None]:
    """The resources to book, and the day whose resources they are."""
    present = events.loc[events["resource"].isin(list(skills)), ["day", "resource"]]
    days: dict[date, set[str]] = defaultdict(set)
    for moment, resource in present.drop_duplicates().itertuples(index=False):
        days[moment.date()].add(resource)
    if options.resources == "all" or (not days and options.resources == "representative"):
        return set(skills), None
    stand_ins = skills.keys() - set().union(*days.values())
    needed = {activity for row in skills.values() for activity in row}

    def lacking(staff: set[str]) -> set[str]:
        return needed.difference(*(skills[resource] for resource in staff | stand_ins))

    if options.resources == "representative":
        mean = sum(map(len, days.values())) / len(days)
        day = min(days, key=lambda d: (len(lacking(days[d])), abs(len(days[d]) - mean), d))
    else:
        day = _working_day(date.fromisoformat(options.resources), days)
    staff = days[day] | stand_ins
    while gaps := lacking(staff):
        staff.add(_most_practised(skills, min(gaps)))
    message = f"Resources absent on {day}, added since nobody there could do some activity"
    notes.add_names("added_resources", message, staff - days[day] - stand_ins)
    return staff, day


def _working_day(day: date, days: Mapping[date, set[str]]) -> date:
    if day in days:
        return day
    nearest = min(sorted(days), key=lambda other: abs(other - day), default=None)
    remedy = f"The nearest day with work is {nearest}." if nearest else "Use `resources='all'`."
    raise InputError(f"`resources`: the log names nobody at work on {day}. {remedy}")


def _most_practised(skills: Skills, activity: str) -> str:
    able = sorted(resource for resource in skills if activity in skills[resource])
    return max(able, key=lambda resource: skills[resource][activity].spread.observations or 0)
