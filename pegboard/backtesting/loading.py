"""A strategy's source, read once, so that it can be sent to a worker and told from a later edit."""

from __future__ import annotations

import ast
import linecache
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from hashlib import sha256
from importlib.machinery import ModuleSpec
from importlib.util import decode_source, module_from_spec
from pathlib import Path
from types import ModuleType

from pegboard_client import Strategy

_MODULE = "__strategy__"
_OURS = ("exchange", "gateway", "marketdata", "pegboard", "pegboard_client")


class BadStrategy(ValueError):
    """The file, the class or a parameter is not as it must be. The message says which."""


@dataclass(frozen=True)
class Source:
    """The file, and the modules and packages beside it that it imports. It is their importer."""

    path: Path
    class_name: str
    modules: dict[str, tuple[str, bytes]]  # by name: the path from its folder, and the text

    def digest(self) -> str:
        return sha256(repr((self.class_name, sorted(self.modules.items()))).encode()).hexdigest()

    @contextmanager
    def imported(self) -> Iterator[type[Strategy]]:
        """Afresh each time, so that no run sees what another left in a module or a class."""
        hidden = {name: sys.modules.pop(name) for name in self.modules if name in sys.modules}
        sys.meta_path.insert(0, self)
        sys.path.append(str(self.path.parent))
        try:
            spec = self.find_spec(_MODULE)
            assert spec is not None
            sys.modules[_MODULE] = module = module_from_spec(spec)
            self.exec_module(module)
            yield self._class_in(module)
        finally:
            sys.meta_path.remove(self)
            sys.path.remove(str(self.path.parent))
            for name in self.modules:
                sys.modules.pop(name, None)
            sys.modules.update(hidden)

    def find_spec(
        self, name: str, path: Sequence[str] | None = None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if name not in self.modules:
            return None
        file = self.path.parent / self.modules[name][0]
        spec = ModuleSpec(name, self, origin=str(file), is_package=file.name == "__init__.py")  # type: ignore[arg-type]
        spec.has_location = True
        return spec

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        name, text = str(module.__file__), self.modules[module.__name__][1]
        code = compile(text, name, "exec", dont_inherit=True)
        # A traceback shows these lines, even on a worker that has no such file.
        linecache.cache[name] = (len(text), None, decode_source(text).splitlines(True), name)
        exec(code, vars(module))

    def _class_in(self, module: ModuleType) -> type[Strategy]:
        found = {
            name: value
            for name, value in vars(module).items()
            if isinstance(value, type) and issubclass(value, Strategy) and value is not Strategy
        }
        own = [kind for kind in found.values() if kind.__module__ == _MODULE] or found.values()
        leaves = {one for one in own if not any(one in other.__mro__[1:] for other in own)}
        if self.class_name in found:
            return found[self.class_name]
        if not self.class_name and len(leaves) == 1:
            return leaves.pop()
        if not found:
            raise BadStrategy(f"{self.path} has no class that extends pegboard_client.Strategy")
        lacks = (
            f"has no strategy {self.class_name}" if self.class_name else "has several strategies"
        )
        raise BadStrategy(f"{self.path} {lacks}. Name one as FILE.py:Class: {', '.join(found)}")


def read_source(given: str) -> Source:
    """From FILE.py or FILE.py:Class."""
    name, colon, class_name = given.rpartition(":")
    if not (colon and class_name.isidentifier()):
        name, class_name = given, ""
    path = Path(name).absolute()
    modules: dict[str, tuple[str, bytes]] = {}
    try:
        _gather(path.parent, path, _MODULE, modules)
    except OSError as error:
        raise BadStrategy(f"cannot read {error.filename}: {error.strerror}") from None
    return Source(path, class_name, modules)


def _gather(folder: Path, file: Path, name: str, modules: dict[str, tuple[str, bytes]]) -> None:
    text = file.read_bytes()
    modules[name] = (file.relative_to(folder).as_posix(), text)
    try:
        tree = ast.parse(text, str(file))
    except (SyntaxError, ValueError) as error:
        line = f", line {error.lineno}" if isinstance(error, SyntaxError) and error.lineno else ""
        wide = text.startswith((b"\xff\xfe", b"\xfe\xff"))
        cause = "it is saved as UTF-16; save it as UTF-8" if wide else getattr(error, "msg", error)
        raise BadStrategy(f"{file}{line}: this is not valid Python: {cause}") from None
    for top in _imported_by(tree):
        if top in _OURS or top in sys.stdlib_module_names:
            continue
        is_package = (folder / top / "__init__.py").is_file()
        for found in sorted(folder.glob(f"{top}/**/*.py" if is_package else f"{top}.py")):
            parts = found.relative_to(folder).with_suffix("").parts
            if (dotted := ".".join(parts).removesuffix(".__init__")) not in modules:
                _gather(folder, found, dotted, modules)


def _imported_by(tree: ast.AST) -> Iterator[str]:
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name.partition(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.module and not node.level:
            yield node.module.partition(".")[0]
