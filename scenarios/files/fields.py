"""Checking parsed data against a model, with errors that name the place and the remedy."""

import reprlib
from typing import Annotated, Any, TypeVar, get_args

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError
from pydantic_core import ErrorDetails

from scenarios.errors import InputError, suggest
from scenarios.limits import MAX_TIME


class Record(BaseModel):
    """An immutable value with a JSON form. Unknown keys are errors, so misspellings show."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)


Model = TypeVar("Model", bound=BaseModel)


def _whole(value: Any) -> Any:
    return int(value) if isinstance(value, float) and value.is_integer() else value


Count = Annotated[int, Field(strict=True, ge=0), BeforeValidator(_whole)]
Time = Annotated[int, Field(strict=True, ge=0, le=MAX_TIME), BeforeValidator(_whole)]
Duration = Annotated[int, Field(strict=True, gt=0, le=MAX_TIME), BeforeValidator(_whole)]
Amount = Annotated[float, Field(strict=True, ge=0)]
Probability = Annotated[float, Field(strict=True, ge=0, le=1)]
Name = Annotated[str, Field(min_length=1)]

_Value = TypeVar("_Value")
VERSION_2 = object()
# A record's field that format version 1 lacks. It has a default, at which files leave it out.
Added = Annotated[_Value, VERSION_2]


def parse(model: type[Model], data: Any, place: str = "") -> Model:
    """`data` as a `model`. `place` is where it stands in its file."""
    try:
        return model.model_validate(data)
    except ValidationError as failure:
        # A misspelt key also counts as a missing one; the misspelling is the better clue.
        error = min(failure.errors(), key=lambda error: error["type"] != "extra_forbidden")
        raise InputError(_explain(model, error, place)) from None


def _explain(model: type[BaseModel], error: ErrorDetails, place: str) -> str:
    path = error["loc"]
    if error["type"] == "extra_forbidden":
        key = str(path[-1])
        problem = f"unknown key {key!r}. {suggest(key, _keys_at(model, path[:-1]))}"
        path = path[:-1]
    elif error["type"] == "missing" and isinstance(path[-1], str):
        problem = f"the key {path[-1]!r} is missing. Add it."
        path = path[:-1]
    else:
        wanted = error["msg"].replace("Input should", "It should").removeprefix("Value error, ")
        if error["type"] == "model_type":
            wanted = "It should be an object with keys"
        elif error["type"] == "tuple_type":
            wanted = "It should be a list"
        problem = f"found {reprlib.repr(error['input'])}. {wanted.rstrip('.')}."
    steps = "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in path)
    where = (place + steps).lstrip(".")
    return f"{where}: {problem}" if where else problem


def _keys_at(model: type[BaseModel], path: tuple[int | str, ...]) -> list[str]:
    for step in path:
        if isinstance(step, str) and step in model.model_fields:
            model = _model_within(model.model_fields[step].annotation) or model
    return list(model.model_fields)


def _model_within(annotation: Any) -> type[BaseModel] | None:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(_model_within, get_args(annotation))), None)
