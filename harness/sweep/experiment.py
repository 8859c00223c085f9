"""The experiment file: the lists that span a grid, and the settings that its cells share."""

import re
import tomllib
from datetime import date
from math import prod
from pathlib import Path
from typing import Annotated, Any, TypeVar

from pydantic import BeforeValidator, Field

from harness.methods import DEFAULT_METHODS, MethodName
from harness.options import DEFAULT_CASES, RequestOptions
from scenarios.errors import InputError, suggest
from scenarios.files.documents import body, header
from scenarios.files.fields import Added, Count, Name, Record, parse
from scenarios.files.text import read_text
from scenarios.limits import MAX_CASES, MAX_CELLS, MAX_RUNS
from simulator.options import Policy, SimulationOptions
from solvers.methods import METHODS, PlanKind
from solvers.parameters import SolveParameters

PAPER = "paper"
PAPER_FILE = Path(__file__).with_name("paper.toml")

Item = TypeVar("Item")


def _listed(value: Any) -> Any:
    if value == []:
        raise ValueError("It should list at least one value")
    return value if isinstance(value, list) else [value]


def _target(value: Any) -> Any:
    if isinstance(value, bool) or not isinstance(value, int | float | str):
        raise ValueError('It should be a number of cases, such as 8, or a share, such as "80%"')
    return str(value)


def _unquoted(value: Any) -> Any:
    is_number = isinstance(value, str) and re.fullmatch(r"\s*\d{1,15}(\.\d+)?\s*", value)
    return float(value) if is_number else value


def _moment(value: Any) -> Any:
    return value.isoformat() if isinstance(value, date) else value


def _word(value: Any) -> Any:
    return value.strip().lower() if isinstance(value, str) else value


Whole = Annotated[Count, BeforeValidator(_unquoted)]
Number = Annotated[float, Field(strict=True), BeforeValidator(_unquoted)]
Axis = Annotated[tuple[Item, ...], BeforeValidator(_listed)]


class Settings(Record):
    """What all the cells of a sweep have in common. Each is the flag of the same name."""

    time_limit: Annotated[Number, Field(gt=0)] = SolveParameters.time_limit
    plan: Annotated[PlanKind | None, BeforeValidator(_word)] = None
    min_case_feasibility: Annotated[Number, Field(ge=0, le=1)] = 0.0  # 0 for the default
    max_iterations: Annotated[Whole, Field(ge=1)] | None = None
    start: Annotated[Name | None, BeforeValidator(_moment)] = None
    time_zone: Name | None = None
    runs: Annotated[Whole, Field(ge=1, le=MAX_RUNS)] | None = None
    policy: Annotated[Policy | None, BeforeValidator(_word)] = None
    tolerance: Added[Whole | Name | None] = None
    confidence: Annotated[Number, Field(gt=0, lt=1)] = SimulationOptions.confidence

    def policy_for(self, method: str) -> Policy:
        """What a method's schedules are validated under."""
        timed = self.tolerance is not None or (method in METHODS and METHODS[method].counts_on_time)
        return self.policy or ("wait" if timed else "release")


class Experiment(Settings):
    """Every combination of the five lists is a cell."""

    name: Name
    scenarios: Axis[Name]
    cases: Axis[Annotated[Whole, Field(ge=1, le=MAX_CASES)]] = (DEFAULT_CASES,)
    targets: Axis[Annotated[str, BeforeValidator(_target)]] = (str(RequestOptions.target),)
    methods: Axis[Annotated[MethodName, BeforeValidator(_word)]] = DEFAULT_METHODS
    seeds: Axis[Annotated[Whole, Field(lt=2**63)]] = (SolveParameters.seed,)

    @property
    def settings(self) -> Settings:
        return Settings(**self.model_dump(include=set(Settings.model_fields)))


def read_experiment(path: Path) -> Experiment:
    """The experiment in a TOML file. The caller adds the file's name to errors."""
    if not path.exists():
        raise InputError(f"is neither a file nor the built-in grid. {_missing_hint(path)}")
    document = _parse_toml(read_text(path))
    defaults = header("experiment") | {"name": path.stem}
    _refuse_tables(document)
    experiment = parse(Experiment, body(defaults | document, "experiment"))
    axes = (
        getattr(experiment, key) for key in ("scenarios", "cases", "targets", "methods", "seeds")
    )
    if (size := prod(map(len, axes))) > MAX_CELLS:
        raise InputError(
            f"the grid has {size:,} cells, and the limit is {MAX_CELLS:,}. Split the experiment."
        )
    return experiment


def overridden(experiment: Experiment, **flags: Any) -> Experiment:
    """`experiment` with the values of those `flags` that were given."""
    for key, value in flags.items():
        if value is not None:
            data = experiment.model_dump(mode="json") | {key: value}
            try:
                experiment = parse(Experiment, data)
            except InputError as error:
                flag = "`seed`" if key == "seeds" else f"`{key}`"
                raise InputError(f"{flag}: {str(error).partition(': ')[2]}") from None
    return experiment


def _missing_hint(path: Path) -> str:
    notepad = path.with_name(f"{path.name}.txt")  # Notepad adds this, and Windows hides it
    return suggest(str(path), [PAPER, str(notepad)] if notepad.is_file() else [PAPER])


def _refuse_tables(document: dict[str, Any]) -> None:
    for key, value in document.items():
        if isinstance(value, dict):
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
