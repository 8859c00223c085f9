"""JSON documents that carry their format and version."""

import json
from collections import Counter
from typing import Any

from pydantic import BaseModel

from scenarios.errors import InputError, located
from scenarios.files.atomic import PathLike, write_text
from scenarios.files.fields import Model, parse
from scenarios.files.text import read_text

FORMAT_VERSION = 1


def read_json(path: PathLike) -> Any:
    """The JSON value in a file. The caller adds the file's name to errors."""
    text = read_text(path)
    if not text.strip():
        raise InputError("is empty. Check the path, or write the file again.")
    try:
        return json.loads(text, object_pairs_hook=_without_repeats, strict=False)
    except json.JSONDecodeError as error:
        raise InputError(
            f"line {error.lineno}, column {error.colno}: not valid JSON ({error.msg}). "
            "Look there for a missing or extra comma, bracket or straight quote."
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


def header(kind: str) -> dict[str, Any]:
    """The keys that open a document of `kind`, such as "scenario"."""
    return {"format": f"overbook-{kind}", "version": FORMAT_VERSION}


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
    if type(version) not in (int, float) or not version >= 1:
        raise InputError(f'version: found {version!r}. Write "version": {FORMAT_VERSION}.')
    if version > FORMAT_VERSION:
        raise InputError(
            f"version: {version} is newer than this Overbook reads ({FORMAT_VERSION}). "
            "Upgrade Overbook."
        )
    return {key: value for key, value in document.items() if key not in ("format", "version")}


def write_json(path: PathLike, document: dict[str, Any]) -> None:
    """Write a document with one line for each entry of its outer levels."""
    write_text(path, _lay_out(document, levels=2, indent="") + "\n")


def _lay_out(value: Any, levels: int, indent: str) -> str:
    if not (levels and value and isinstance(value, dict | list)):
        return json.dumps(value, ensure_ascii=False, allow_nan=False)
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
    write_json(path, header(kind) | record.model_dump(mode="json"))


def read_record(path: PathLike, kind: str, model: type[Model]) -> Model:
    """Read what `write_record` stored."""
    with located(path):
        return parse(model, body(read_json(path), kind))
