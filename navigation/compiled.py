"""How kernels are compiled: cached, free of the GIL, and in strict IEEE arithmetic.

There is no fast-math, so that a result does not depend on the processor's vector width.
"""

import functools
import hashlib
import io
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Self, TypeVar, cast

import llvmlite.binding as llvm
import numba
from filelock import FileLock
from numba.core.caching import FunctionCache, IndexDataCacheFile, _CacheLocator
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.compiler_lock import global_compiler_lock
from numba.core.runtime import rtsys

from keel.cache import cache_folder
from keel.seals import is_damaged, write_sealed

Function = TypeVar("Function", bound=Callable[..., Any])

_ROOT = Path(__file__).parent.parent
_FOLDER = cache_folder() / "kernels"
_IMPORT = re.compile(r"^from ((?:islands|navigation|weather)\.[\w.]+) import", re.MULTILINE)


def compiled(function: Function) -> Function:
    """Compile a function that may allocate arrays."""
    return cast(Function, _Kernel(function, {}))


def lean(function: Function) -> Function:
    """Compile a function that allocates nothing, so needs no reference counts on its arrays.

    The counts are atomic: they would cost more than the work, and threads would fight over them.
    """
    return cast(Function, _Kernel(function, {"_nrt": False}))


def inlined(function: Function) -> Function:
    """Compile a small `lean` function that is merged into each of its callers."""
    return cast(Function, _Kernel(function, {"_nrt": False, "forceinline": True}))


def inlined_closure(function: Function) -> Function:
    """As `inlined`, for a closure. It has no cache of its own: its callers' caches hold it."""
    return cast(Function, _Kernel(function, {"_nrt": False, "forceinline": True}, cached=False))


class _Kernel:
    """Compiled when it is first wanted: whole for Python, and as a part for other kernels.

    Numba copies a callee into its caller and optimises the two again. Left alone, it would so turn
    the sailing kernel into machine code once for every level of the calls above it.
    """

    def __init__(self, function: Callable[..., Any], options: dict[str, Any], cached: bool = True):
        functools.update_wrapper(self, function)
        self._function, self._cached = function, cached
        self._options = options | {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}

    def __call__(self, *arguments: Any, **named: Any) -> Any:
        return self._whole(*arguments, **named)

    @functools.cached_property
    def _whole(self) -> Any:
        return self._dispatcher(KernelCache, pipeline_class=_ToWhole)

    @functools.cached_property
    def _numba_type_(self) -> Any:
        # Numba's type refers to it only weakly.
        self._part = self._dispatcher(PartCache, no_cpython_wrapper=True, pipeline_class=_ToPart)
        return numba.typeof(self._part)

    def _dispatcher(self, cache: type["KernelCache"], **options: Any) -> Any:
        dispatcher = numba.njit(**self._options, **options)(self._function)
        if not self._cached:
            return dispatcher
        with global_compiler_lock:
            users_setting = numba.config.CACHE_LOCATOR_CLASSES
            numba.config.CACHE_LOCATOR_CLASSES = f"{__name__}.{cache.__name__}"
            try:
                dispatcher._cache = _LightCache(self._function)
            finally:
                numba.config.CACHE_LOCATOR_CLASSES = users_setting
        compile_, folder = dispatcher.compile, cache(self._function).get_cache_path()

        def compile_once_a_machine(signature: Any) -> Any:
            """Six new actors would otherwise each compile the same thing. This way five load it."""
            if isinstance(signature, tuple):  # or Numba compiles anew for each constant passed
                signature = tuple(map(numba.types.unliteral, signature))
            with global_compiler_lock, FileLock(Path(folder, f"{self._function.__name__}.lock")):
                return compile_(signature)

        dispatcher.compile = compile_once_a_machine
        return dispatcher


class _SealedFiles(IndexDataCacheFile):  # type: ignore[misc]
    """A damaged file counts as absent, so its kernel is compiled again. Numba would run it."""

    def _load_index(self) -> Any:
        return {} if is_damaged(Path(self._index_path)) else super()._load_index()

    def _load_data(self, name: str) -> Any:
        return None if is_damaged(Path(self._data_path(name))) else super()._load_data(name)

    @contextmanager
    def _open_for_write(self, path: str) -> Iterator[io.BytesIO]:
        yield (content := io.BytesIO())
        write_sealed(Path(path), content.getvalue())


class _LightCache(FunctionCache):  # type: ignore[misc]
    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        stamp = self._impl.locator.get_source_stamp()
        self._cache_file = _SealedFiles(self._cache_path, self._impl.filename_base, stamp)

    def load_overload(self, signature: Any, context: Any) -> Any:
        """Numba would first import all of its compiler, which a warm run never needs."""
        rtsys.initialize(context)
        return self._load_overload(signature, context)


class _WholeLibrary(JITCodeLibrary):  # type: ignore[misc]
    def _optimize_functions(self, module: Any) -> None:
        """Only tidies. Numba would optimise each function fully, and then all of them twice."""
        module.data_layout = self._codegen._data_layout
        passes = llvm.create_new_module_pass_manager()
        passes.add_sroa_pass()
        passes.add_instruction_combine_pass()
        passes.add_simplify_cfg_pass()
        passes.add_refprune_pass()
        passes.run(module, self._codegen._pass_builder())

    def _optimize_final_module(self) -> None:
        passes, builder = self._codegen._module_pass_manager(opt=2)
        passes.run(self._final_module, builder)

    def serialize_using_object_code(self) -> Any:
        """Machine code, and only the names of its bitcode: nothing links to it."""
        defined = (*self._final_module.functions, *self._final_module.global_variables)
        names = (f'@"{own.name}" = global i8 0' for own in defined if not own.is_declaration)
        index = llvm.parse_assembly("\n".join(names)).as_bitcode()
        return self.name, "object", (self._get_compiled_object(), index)


class _PartLibrary(JITCodeLibrary):  # type: ignore[misc]
    """Keeps its code as LLVM's own, to be linked. The engine gets only Numba's environments."""

    _optimize_functions = _WholeLibrary._optimize_functions

    def _optimize_final_module(self) -> None:
        passes, builder = llvm.create_new_module_pass_manager(), self._codegen._pass_builder()
        passes.add_global_dead_code_eliminate_pass()
        passes.run(self._final_module, builder)

    def _finalize_final_module(self) -> None:
        self._finalize_dynamic_globals()
        self._finalized = True
        names = (variable.name for variable in self._get_module_for_linking().global_variables)
        kept = (f'@"{name}" = common global ptr null' for name in names if "NumbaEnv" in name)
        empty = str(self._codegen._create_empty_module(self.name))
        self._final_module = llvm.parse_assembly("\n".join([empty, *kept]))
        super()._finalize_final_module()


class _ToWhole(Compiler):  # type: ignore[misc]
    kind = _WholeLibrary

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.state.library = self.kind(self.state.targetctx.codegen(), "kernel")
        self.state.library.enable_object_caching()


class _ToPart(_ToWhole):
    kind = _PartLibrary


class KernelCache(_CacheLocator):  # type: ignore[misc]
    """Files compiled code under a hash of its module and of all that the module imports.

    Numba's own cache notices a change to a function's file but not to the code that it calls,
    so after an upgrade it would run stale.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        self._py_file = function.__code__.co_filename

    @classmethod
    def from_function(cls, function: Callable[..., Any], _: str) -> Self:
        return cls(function)

    def get_cache_path(self) -> str:
        return str(_FOLDER / fingerprint(self._py_file))

    def get_source_stamp(self) -> str:
        return fingerprint(self._py_file)

    def get_disambiguator(self) -> str:
        return "whole"


class PartCache(KernelCache):
    def get_disambiguator(self) -> str:
        return "part"


@functools.cache
def _source(module: str) -> str:
    """A package counts with all its modules, since a registry imports them by name."""
    path = _ROOT.joinpath(*module.split("."))
    files = sorted(path.glob("*.py")) or [path.with_suffix(".py")]
    if not files[0].is_file():
        raise ModuleNotFoundError(f"{module} is not under {_ROOT}: kernels could run stale.")
    return _texts(files)


def _texts(files: Iterable[Path]) -> str:
    return "".join(file.read_text(encoding="utf-8") for file in sorted(files))


@functools.cache
def fingerprint(file: str) -> str:
    is_package = Path(file).name == "__init__.py"
    own = _texts(Path(file).parent.glob("*.py") if is_package else [Path(file)])
    reached, waiting = set(), _IMPORT.findall(own)
    while waiting:
        if (name := waiting.pop()) not in reached:
            reached.add(name)
            waiting += _IMPORT.findall(_source(name))
    return hashlib.sha256("".join([own, *map(_source, sorted(reached))]).encode()).hexdigest()[:16]
