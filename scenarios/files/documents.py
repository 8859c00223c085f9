"""JSON documents that carry their format and version."""

import json
from collections import Counter
from typing import Any

from pydantic import BaseModel

from scenarios.errors import InputError, located
from scenarios.files.atomic import PathLike, write_text
from scenarios.files.fields import VERSION_2, Model, parse
from scenarios.files.text import read_text

FORMAT_VERSION = 2  # the newest; a file gets the lowest that can hold it


def read_json(path: PathLike) -> Any:
    """The JSON value in a file. The caller adds the file's name to errors."""
    text = read_text(path)
    if not text.strip():
        raise InputError("is empty. Check the path, or write the file again.")
    try:
        return json.loads(text, object_pairs_hook=_without_repeats, strict=False)
    except json.JSONDecodeError as error:
        remedy = "Look there for a missing or extra comma, bracket or straight quote."
        if text.startswith(("//", "/*", "#", "```"), error.pos):
            remedy = "JSON has no comments. Remove this one."
        raise InputError(
            f"line {error.lineno}, column {error.colno}: not valid JSON ({error.msg}). {remedy}"
        ) from None
    except RecursionError:
        raise InputError("is nested too deeply to read. Flatten the tree.") from None
    except InputError:
        raise
    except ValueError:
        raise InputError("holds a number with thousands of digits. Shorten it.") from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    merged = dict(pairs)
    if len(merged) < len(pairs):
        key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        raise InputError(f"the key {key!r} stands twice in one object. Keep one, or rename it.")
    return merged


def header(kind: str, version: int = 1) -> dict[str, Any]:
    """The keys that open a document of `kind`, such as "scenario"."""
    return {"format": f"overbook-{kind}", "version": version}


def kind_of(document: Any) -> str | None:
    """What a document says that it is, such as "scenario"."""
    found = document.get("format") if isinstance(document, dict) else None
    return found.removeprefix("overbook-") if isinstance(found, str) else None


def body(document: Any, kind: str) -> dict[str, Any]:
    """A document without its header, which must be for `kind` and a version that we read."""
    found = document.get("format") if isinstance(document, dict) else None
    if (found, kind) == ("overbook-scenario", "schedule"):
        raise InputError("is a scenario. Make a schedule for it with `overbook solve`.")
    if (found, kind) == ("overbook-schedule", "scenario"):
        raise InputError("is a schedule, where a scenario is needed. Give the one it was made for.")
    if found != f"overbook-{kind}":
        what = "there is no 'format' key" if found is None else f"the format is {found!r}"
        raise InputError(f"{what}. Give a file that starts with {json.dumps(header(kind))[:-1]}, …")
    version = document.get("version")
    if type(version) not in (int, float) or not version >= 1 or version % 1:
        raise InputError(f'version: found {version!r}. Write "version": 1, or 2 for its keys.')
    if version > FORMAT_VERSION:
        raise InputError(
            f"version: {version} is newer than this Overbook reads ({FORMAT_VERSION}). "
            "Upgrade Overbook."
        )
    return {key: value for key, value in document.items() if key not in ("format", "version")}


def check_version(document: dict[str, Any], newer_key: str | None) -> None:
    """Refuse a document of version 1 that has a `newer_key`: release 1 could not open it."""
    if newer_key is not None and document["version"] < 2:
        raise InputError(f'version: is 1, but {newer_key} needs 2. Write "version": 2.')


_ENCODER = json.JSONEncoder(ensure_ascii=False, allow_nan=False)


def write_json(path: PathLike, document: dict[str, Any]) -> None:
    """Write a document with one line for each entry of its outer levels."""
    write_text(path, _lay_out(document, levels=2, indent="") + "\n")


def _lay_out(value: Any, levels: int, indent: str) -> str:
    if not (levels and value and isinstance(value, dict | list)):
        return _ENCODER.encode(value)
    inner = indent + " "
    if isinstance(value, list):
        lines = [inner + _lay_out(item, levels - 1, inner) for item in value]
        return "[\n" + ",\n".join(lines) + f"\n{indent}]"
    lines = [
        f"{inner}{_lay_out(str(key), 0, '')}: {_lay_out(item, levels - 1, inner)}"
        for key, item in value.items()
    ]
    return "{\n" + ",\n".join(lines) + f"\n{indent}}}"


def write_record(path: PathLike, kind: str, record: BaseModel) -> None:
    """Store a result as a document of `kind`."""
    document = record.model_dump(mode="json")
    version = _leave_out_unused(record, document)
    write_json(path, header(kind, version) | document)


def _leave_out_unused(value: Any, dumped: Any) -> int:
    """Take `Added` fields at their defaults out of `dumped`, and give the version that it needs."""
    version = 1
    if isinstance(value, BaseModel):
        for name, field in type(value).model_fields.items():
            if name not in dumped:
                continue
            if VERSION_2 in field.metadata and getattr(value, name) == field.default:
                del dumped[name]
                continue
            within = _leave_out_unused(getattr(value, name), dumped[name])
            version = max(version, within, 1 + (VERSION_2 in field.metadata))
    elif isinstance(value, dict):
        version = max([1, *map(_leave_out_unused, value.values(), dumped.values())])
    elif isinstance(value, tuple) and value and isinstance(value[0], BaseModel):
        version = max(map(_leave_out_unused, value, dumped))
    return version


def read_record(path: PathLike, kind: str, model: type[Model]) -> Model:
    """Read what `write_record` stored."""
    with located(path):
        return parse(model, body(read_json(path), kind))
