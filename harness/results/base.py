"""What all results have in common."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TypeVar

from pydantic import Field, GetPydanticSchema
from pydantic_core import core_schema

from scenarios.files.fields import Record

if TYPE_CHECKING:
    from pandas import DataFrame

_Value = TypeVar("_Value")
# A field that comes along with a result's figures but is not stored with them.
Attached = Annotated[
    _Value, GetPydanticSchema(lambda *_: core_schema.any_schema()), Field(exclude=True)
]


class Result(Record):
    """A command's figures as attributes. `output` is the file that the command wrote, if any."""

    output: Attached[Path | None] = None

    def __repr__(self) -> str:
        return str(self)

    def __str__(self) -> str:
        written = [f"Wrote {self.output}"] if self.output else []
        return "\n\n".join(filter(None, [*self._paragraphs(), *written]))

    def _paragraphs(self) -> Iterable[str]:
        return ()

    def to_json(self) -> dict[str, Any]:
        """The object that the command line prints as JSON."""
        return self.model_dump(mode="json") | ({"output": str(self.output)} if self.output else {})


def frame(rows: Iterable[Mapping[str, Any]], index: str | None = None) -> "DataFrame":
    from pandas import DataFrame  # slow to load, and some commands do without

    table = DataFrame(list(rows))
    return table.set_index(index) if index and len(table) else table
