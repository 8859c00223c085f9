"""Process models of other tools: PTML and BPMN."""

from scenarios.models.ptml import write_ptml
from scenarios.models.reading import read_model

__all__ = ["read_model", "write_ptml"]
