"""Sparing LLVM the work that changes nothing, in kernels that count no references."""

from collections import Counter
from functools import cached_property
from typing import Any

import llvmlite.binding as llvm
from numba.core import ir
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.compiler_machinery import register_pass
from numba.core.lowering import Lower
from numba.core.typed_passes import NativeLowering
from numba.core.types.containers import BaseNamedTuple


class LeanCompiler(Compiler):  # type: ignore[misc]
    def compile_extra(self, function: Any) -> Any:
        if self.state.flags.no_cpython_wrapper:
            self.state.library = _LinkedOnly(self.state.targetctx.codegen(), function.__qualname__)
            self.state.library.enable_object_caching()
        return super().compile_extra(function)

    def define_pipelines(self) -> Any:
        pipelines = super().define_pipelines()
        for pipeline in pipelines:
            pipeline.passes = [
                (_Lowering if step is NativeLowering else step, text)
                for step, text in pipeline.passes
            ]
        return pipelines


class _TuplesAsValues(Lower):  # type: ignore[misc]
    """Numba puts a variable on the stack, and copies all of it at each use.

    For a tuple of dozens of arrays, LLVM is long at undoing that. One that is set only once,
    before the first branch, needs no place.
    """

    @cached_property
    def _values(self) -> dict[str, Any]:
        assigned = {
            label: [each.target.name for each in block.find_insts(ir.Assign)]
            for label, block in self.blocks.items()
        }
        counts = Counter(name for names in assigned.values() for name in names)
        once = (name for name in assigned[min(assigned)] if counts[name] == 1)
        return {name: None for name in once if isinstance(self.typeof(name), BaseNamedTuple)}

    def storevar(self, value: Any, name: str, **details: Any) -> None:
        if name in self._values:
            self._values[name] = value
        else:
            super().storevar(value, name, **details)

    def loadvar(self, name: str) -> Any:
        return self._values[name] if name in self._values else super().loadvar(name)

    def delvar(self, name: str) -> None:
        if name not in self._values:
            super().delvar(name)


@register_pass(mutates_CFG=True, analysis_only=False)
class _Lowering(NativeLowering):  # type: ignore[misc]
    _name = "overbook_lowering"
    lowering_class = _TuplesAsValues


class _LinkedOnly(JITCodeLibrary):  # type: ignore[misc]
    """Numba makes machine code of each function, and again within every caller up the chain."""

    _final_module: Any

    def _optimize_final_module(self) -> None:
        """Left to the outermost caller."""

    def _finalize_final_module(self) -> None:
        """Callers get the whole module. The engine gets only the variables that numba sets."""
        self._finalized = True
        whole = self._get_module_for_linking()
        stub = llvm.parse_assembly(
            "\n".join(str(each) for each in whole.global_variables if "NumbaEnv" in each.name)
        )
        stub.name, stub.triple, stub.data_layout = whole.name, whole.triple, whole.data_layout
        self._final_module = stub
        super()._finalize_final_module()
