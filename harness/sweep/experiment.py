"""The experiment file: the lists that span a grid, and the settings that its cells share."""

import os
import re
import tomllib
from collections.abc import Mapping
from datetime import date
from pathlib import Path
from typing import Annotated, Any, TypeVar

from pydantic import BeforeValidator, Field

from harness.methods import DEFAULT_METHODS, known_method
from harness.options import DEFAULT_CASES, RequestOptions
from scenarios.errors import InputError, suggest
from scenarios.files.documents import body, header
from scenarios.files.fields import Added, Count, Name, Record, parse
from scenarios.files.text import read_text
from scenarios.files.values import as_json
from scenarios.limits import MAX_CASES, MAX_RUNS
from simulator.options import Policy, SimulationOptions
from solvers.methods import METHODS, PlanKind
from solvers.parameters import SolveParameters

STUDIES = {path.stem: path for path in sorted(Path(__file__).parents[1].glob("studies/*.toml"))}

_SEEDS_FOR_STAFFING = tuple(range(5))  # a difference has no interval without several

Item = TypeVar("Item")


def _listed(value: Any) -> Any:
    values = list(value) if isinstance(value, list | tuple | range) else [value]
    if not values:
        raise ValueError("It should list at least one value")
    return values


def _scenario(value: Any) -> Any:
    if value is None or value == "" or isinstance(value, int | float | list | date):
        raise ValueError("It should be a file, a name, or a table such as {activities = 12}")
    return os.fspath(value) if isinstance(value, os.PathLike) else value


def _method(value: Any) -> Any:
    if callable(value):
        return value
    name = str(value).strip()
    return known_method(name if ":" in name else name.lower())


def _target(value: Any) -> Any:
    if isinstance(value, bool) or not isinstance(value, int | float | str):
        raise ValueError('It should be a number of cases, such as 8, or a share, such as "80%"')
    return str(value)


def unquoted(value: Any) -> Any:
    is_number = isinstance(value, str) and re.fullmatch(r"\s*[+-]?\d{1,15}(\.\d+)?\s*", value)
    return float(value) if is_number else value


def _moment(value: Any) -> Any:
    return value.isoformat() if isinstance(value, date) else value


def _word(value: Any) -> Any:
    return value.strip().lower() if isinstance(value, str) else value


Whole = Annotated[Count, BeforeValidator(unquoted)]
Number = Annotated[float, Field(strict=True), BeforeValidator(unquoted)]
_Change = Annotated[int, BeforeValidator(unquoted)]
Axis = Annotated[tuple[Item, ...], BeforeValidator(_listed)]


class Settings(Record):
    """What all the cells of a sweep have in common. Each is the flag of the same name."""

    time_limit: Annotated[Number, Field(gt=0)] = SolveParameters.time_limit
    work_limit: Added[Annotated[Number, Field(gt=0)] | None] = None
    probability: Added[Annotated[Number, Field(gt=0, le=1)] | None] = None
    plan: Annotated[PlanKind | None, BeforeValidator(_word)] = None
    min_case_feasibility: Annotated[Number, Field(ge=0, le=1)] | None = None
    max_iterations: Annotated[Whole, Field(ge=1)] | None = None
    max_stay: Added[Whole | Name | None] = None
    start: Annotated[Name | None, BeforeValidator(_moment)] = None
    time_zone: Name | None = None
    runs: Annotated[Whole, Field(ge=1, le=MAX_RUNS)] | None = None
    policy: Annotated[Policy | None, BeforeValidator(_word)] = None
    tolerance: Added[Whole | Name | None] = None
    confidence: Annotated[Number, Field(gt=0, lt=1)] = SimulationOptions.confidence

    @property
    def limit(self) -> float:
        """The seconds of time or of work."""
        return self.work_limit or self.time_limit

    def policy_for(self, method: str) -> Policy:
        """What a method's schedules are validated under."""
        timed = self.tolerance is not None or (method in METHODS and METHODS[method].counts_on_time)
        return self.policy or ("wait" if timed else "release")

    def for_methods(self, *methods: str) -> "Settings":
        """No floor is a floor of 0, as version 1 has it, unless a method has one of its own."""
        if any(method in METHODS and METHODS[method].default_floor for method in methods):
            return self
        return self.model_copy(update={"min_case_feasibility": self.min_case_feasibility or 0.0})


class Experiment(Settings):
    """Every combination of the lists is a cell."""

    name: Name
    scenarios: Axis[Annotated[Any, BeforeValidator(_scenario)]]
    extra_staff: Axis[dict[Name, _Change]] = ({},)
    cases: Axis[Annotated[Whole, Field(ge=1, le=MAX_CASES)]] = (DEFAULT_CASES,)
    targets: Axis[Annotated[str, BeforeValidator(_target)]] = (str(RequestOptions.target),)
    methods: Axis[Annotated[Any, BeforeValidator(_method)]] = DEFAULT_METHODS
    seeds: Axis[Annotated[Whole, Field(lt=2**63)]] = (SolveParameters.seed,)

    @property
    def settings(self) -> Settings:
        return Settings(**{key: getattr(self, key) for key in Settings.model_fields})


def read_experiment(path: Path) -> Experiment:
    """The experiment in a TOML file. The caller adds the file's name to errors."""
    if not path.exists():
        raise InputError(f"is neither a file nor a built-in study. {_missing_hint(path)}")
    document = _parse_toml(read_text(path))
    _refuse_tables(document)
    return experiment_from(document, path.stem)


def experiment_from(keys: Mapping[str, Any], name: str) -> Experiment:
    """From the keys of its file. In Python, scenarios and methods may be the values themselves."""
    document = header("experiment") | {"name": name} | as_json(keys)
    experiment = parse(Experiment, body(document, "experiment"))
    if {"time_limit", "work_limit"} <= keys.keys():
        raise InputError("work_limit takes the place of time_limit. Keep one of them.")
    if any(experiment.extra_staff) and "seeds" not in keys:
        return experiment.model_copy(update={"seeds": _SEEDS_FOR_STAFFING})
    return experiment


def overridden(experiment: Experiment, **flags: Any) -> Experiment:
    """`experiment` with the values of those `flags` that were given."""
    limits = [key for key in ("time_limit", "work_limit") if flags.get(key) is not None]
    if len(limits) > 1:
        raise InputError("`work_limit` takes the place of `time_limit`. Leave one of them out.")
    if limits:  # either replaces both
        unlimited = {"time_limit": SolveParameters.time_limit, "work_limit": None}
        experiment = experiment.model_copy(update=unlimited)
    for key, value in flags.items():
        if value is not None:
            data = dict(experiment) | {key: value}
            try:
                experiment = parse(Experiment, data)
            except InputError as error:
                flag = "`seed`" if key == "seeds" else f"`{key}`"
                raise InputError(f"{flag}: {str(error).partition(': ')[2]}") from None
    return experiment


def _missing_hint(path: Path) -> str:
    notepad = path.with_name(f"{path.name}.txt")  # Notepad adds this, and Windows hides it
    return suggest(str(path), [*STUDIES, *[str(notepad)] * notepad.is_file()])


def _refuse_tables(document: dict[str, Any]) -> None:
    for key, value in document.items():
        if isinstance(value, dict) and key not in ("scenarios", "extra_staff"):
            raise InputError(f"[{key}]: an experiment has no sections. Remove that heading.")


# What a line that is not valid TOML may contain, and what to do about it.
_REMEDIES = (
    (r"[“”„‘’]", 'Replace the curly quotes with straight ones (").'),
    (r'"[^"]*\\', "Write a path with forward slashes, or in single quotes."),
    (r"""\d\s*%(?!\s*["'])""", 'Put a share in quotes, as in "80%".'),
    (r"=\s*\d+,\d", "Write numbers as 0.5 or 100000, and lists in square brackets."),
    (r";", "Separate values with commas, and start comments with #."),
)


def _parse_toml(text: str) -> dict[str, Any]:
    text = re.sub(r"\r\n?", "\n", text)
    try:
        return tomllib.loads(_plain_spaces(text))
    except tomllib.TOMLDecodeError as error:
        raise InputError(_explain(error, text.split("\n"))) from None
    except (RecursionError, ValueError):
        raise InputError("has a list nested too deeply or a number too long. Shorten it.") from None


def _plain_spaces(text: str) -> str:
    """`text` without the no-break spaces outside quotes that come with pasting from a page."""
    return re.sub(r"""("[^"\n]*"|'[^'\n]*')|\xa0""", lambda found: found[1] or " ", text)


def _explain(error: tomllib.TOMLDecodeError, lines: list[str]) -> str:
    cause, _, place = str(error).rpartition(" (at ")
    found = re.match(r"line (\d+)", place)
    number = int(found[1]) if found else len("\n".join(lines).rstrip().split("\n"))
    line = lines[number - 1].strip()
    if "overwrite" in cause:
        remedy = "That key is set twice: keep one."
    else:
        remedies = (remedy for pattern, remedy in _REMEDIES if re.search(pattern, line))
        remedy = next(remedies, 'Write key = value, as in methods = ["baseline", "decomposed"].')
    return f"line {number}: {line[:80]!r} is not valid TOML ({cause}). {remedy}"
