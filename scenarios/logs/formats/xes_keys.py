"""What XES says of its attributes: defaults, classifiers, and which keys are the standard's."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import pandas as pd

from scenarios.logs.bpaf import as_transitions
from scenarios.logs.formats.table import Table
from scenarios.logs.notes import Notes
from scenarios.logs.transitions import Step, step_of

CASE = "case:concept:name"
_NAME, _TIME = "concept:name", "time:timestamp"
_LIFECYCLE = ("lifecycle:transition", "lifecycle:state")
# What writers put in a global attribute when they have no default.
_PLACEHOLDERS = {"", "__invalid__", "unknown", "default", "string", "none", "null", "not_set"}
_NAMES_ACTIVITIES = re.compile(r"(?i)activit|task|step|event|action|default")
_LIKE_AN_END = re.compile(r"(?i)end|complet|finish|stop")


@dataclass(frozen=True, slots=True)
class Classifier:
    """Attributes that together say what kind an event is."""

    name: str
    keys: str  # as written: apart by spaces, and in single quotes if they hold one


def standard_table(
    events: pd.DataFrame,
    defaults: Mapping[str, str],
    classifiers: Sequence[Classifier],
    notes: Notes,
) -> Table:
    """The table of `events`, whose columns are named by their keys."""
    events = _with_defaults(events, defaults, notes)
    look_alikes = _other_times(events)
    activity = None
    if chosen := _activity_classifier(events, classifiers, notes):
        activity = "+".join(chosen)
        events = events.assign(**{activity: _classes(events, chosen)})
        look_alikes += [key for key in chosen if key in _LIFECYCLE]
    header = list(events.columns)
    return Table(
        header,
        events.set_axis(range(len(header)), axis=1),
        activity=None if activity is None else header.index(activity),
        look_alikes=frozenset(map(header.index, look_alikes)),
    )


def _with_defaults(events: pd.DataFrame, defaults: Mapping[str, str], notes: Notes) -> pd.DataFrame:
    lacking = {
        key: int((events[key] == "").sum()) if key in events else len(events)
        for key, value in defaults.items()
        if value.lower() not in {*_PLACEHOLDERS, key.lower(), key.rpartition(":")[2]}
    }
    if "lifecycle:state" in events and "lifecycle:transition" not in events:
        lacking.pop("lifecycle:transition", None)  # it would hide the states
    keys = [key for key, count in lacking.items() if count]
    if keys:
        message = "Attributes that events lack, given the log's global value"
        example = f"{defaults[keys[0]]!r} for {keys[0]!r}"
        notes.add("global_attributes", message, sum(lacking.values()), example)
    filled = events.assign(**{key: "" for key in keys if key not in events})[keys].astype("str")
    return events.assign(**{key: filled[key].replace("", defaults[key]) for key in keys})


def _other_times(events: pd.DataFrame) -> list[str]:
    """The dates that must not displace the standard's timestamp, or pass for its start."""
    if _TIME not in events:
        return []
    sample = events.drop(columns=_TIME).head(10_000)
    dates = [key for key in sample if sample[key].str.match(r"\d{4}-\d\d-\d\d").any()]
    if any(Step.START in _steps(events[key]) for key in _LIFECYCLE if key in events):
        return list(map(str, dates))
    ends = [key for key in dates if _LIKE_AN_END.search(str(key))]
    starts = [key for key in dates if key not in ends]
    if any(events[key].equals(events[_TIME]) for key in starts):
        ends = []  # the timestamp is a copy of the start, so the end is elsewhere
    return [str(key) for key in dates if key in ends or _belongs_to_cases(events, str(key))]


def _steps(lifecycle: pd.Series) -> set[Step | None]:
    """The steps that a lifecycle attribute names, with None for any other word."""
    return set(map(step_of, as_transitions(lifecycle[lifecycle != ""].drop_duplicates())))


def _belongs_to_cases(events: pd.DataFrame, key: str) -> bool:
    """Whether an attribute stays the same while its case's time goes on."""
    most = events[events[key] != ""].groupby(CASE)[[key, _TIME]].nunique().max()
    return bool(most[key] == 1 < most[_TIME])


def _activity_classifier(
    events: pd.DataFrame, classifiers: Sequence[Classifier], notes: Notes
) -> list[str]:
    """The keys that name the activities; none if that is just the standard's name."""
    names = events[_NAME] if _NAME in events else pd.Series("", index=events.index)
    for classifier in sorted(classifiers, key=lambda found: "activit" not in found.name.lower()):
        keys = [key for key in _keys(classifier, events) if _is_part_of_name(events, key)]
        keys = [key for key in keys if events[key].nunique() > 1] or keys
        if not keys or all(key.startswith(("org:", "lifecycle:")) for key in keys):
            continue
        classes = _classes(events, keys)
        if classes.nunique() == 1 and _NAME in events:
            continue
        if classes.equals(names):
            return []
        # Logs also have classifiers for other views, such as by product.
        says_little = names.nunique() in (1, len(names))
        refines = names.groupby(classes).nunique().max() == 1
        if says_little or refines or _NAMES_ACTIVITIES.search(classifier.name):
            message = f"Activities named by the classifier {classifier.name!r}"
            found = set(classes.unique()) - {""}
            notes.add_names("classifier", f"{message} (see `activity_column`)", found)
            return keys
    return []


def _keys(classifier: Classifier, events: pd.DataFrame) -> list[str]:
    """The classifier's keys that events have. Older writers do not quote a key with a space."""
    words = [
        "".join(parts) for parts in re.findall(r"""'([^']*)'|"([^"]*)"|(\S+)""", classifier.keys)
    ]
    keys = []
    while words:
        runs = (length for length in range(len(words), 0, -1) if " ".join(words[:length]) in events)
        if length := next(runs, 0):
            keys.append(" ".join(words[:length]))
        words = words[length or 1 :]
    return keys


def _is_part_of_name(events: pd.DataFrame, key: str) -> bool:
    """Who and when have columns of their own. So has the lifecycle, unless it holds statuses."""
    if key in _LIFECYCLE:
        steps = _steps(events[key])  # a status may read like a start, as "In Progress" does
        return None in steps and Step.COMPLETE not in steps
    return key not in ("org:resource", "concept:instance", _TIME)


def _classes(events: pd.DataFrame, keys: list[str]) -> pd.Series:
    joined = events[keys[0]]
    for key in keys[1:]:
        joined = joined + ("+" + events[key]).where(
            (joined != "") & (events[key] != ""), events[key]
        )
    return joined
