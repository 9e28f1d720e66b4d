"""Find the mutants of a module, and write them all into it, each behind a switch."""

import ast
from collections.abc import Callable, Iterable, Iterator, Sequence
from copy import deepcopy
from dataclasses import dataclass

from tools.mutation.faults import Faults, name_of

Scope = Callable[[ast.Module], Iterable[ast.AST]]  # the parts of a module to put faults into

_SWITCH = "from tools.mutation.switch import is_on as _is_on"
_NOT_LOGIC = {"annotation", "returns", "decorator_list", "pattern"}


@dataclass(frozen=True)
class Mutant:
    path: str
    node: ast.expr
    replacement: ast.expr

    def __str__(self) -> str:
        before, after = ast.unparse(self.node), ast.unparse(self.replacement)
        return f"{self.path}:{self.node.lineno}: {before}  ->  {after}"


def whole(module: ast.Module) -> list[ast.AST]:
    return [module]


def named(*names: str) -> Scope:
    """These classes, functions and constants."""

    def scope(module: ast.Module) -> Iterator[ast.AST]:
        found = {
            name_of(each.targets[0]) if isinstance(each, ast.Assign) else each.name: each
            for each in ast.walk(module)
            if isinstance(each, ast.Assign | ast.FunctionDef | ast.ClassDef)
        }
        return (found[name] for name in names)

    return scope


def _refuses(tree: ast.AST) -> bool:
    raised = (name_of(each.exc) for each in ast.walk(tree) if isinstance(each, ast.Raise))
    return not {"Refusal", "Conflict"}.isdisjoint(raised)


def around_refusals(module: ast.Module) -> Iterator[ast.AST]:
    """The conditions on the way to a refusal, what they are made from, and the calls to them."""
    for function in (each for each in ast.walk(module) if isinstance(each, ast.FunctionDef)):
        lists_obstacles, nodes = function.name.startswith("obstacle"), list(ast.walk(function))
        tests = [
            each.test
            for each in nodes
            if isinstance(each, ast.If | ast.IfExp)
            if lists_obstacles or _refuses(each) or (_returns_early(each) and _refuses(function))
        ]
        used = {each.id for test in tests for each in ast.walk(test) if isinstance(each, ast.Name)}
        yield from tests
        for each in nodes:
            if isinstance(each, ast.Assign) and name_of(each.targets[0]) in used:
                yield each.value
            if isinstance(each, ast.Expr) and name_of(each.value).lstrip("_").startswith("refuse"):
                yield each.value


def _returns_early(branch: ast.If | ast.IfExp) -> bool:
    return isinstance(branch, ast.If) and isinstance(branch.body[0], ast.Return)


def _expressions(parent: ast.AST) -> Iterator[tuple[ast.expr, ast.AST]]:
    if isinstance(parent, ast.JoinedStr | ast.Assert):
        return
    for field, value in ast.iter_fields(parent):
        for node in value if isinstance(value, list) else [value]:
            if isinstance(node, ast.AST) and field not in _NOT_LOGIC:
                if isinstance(node, ast.expr):
                    yield node, parent
                yield from _expressions(node)


def find(path: str, module: ast.Module, scope: Scope, kinds: Sequence[Faults]) -> list[Mutant]:
    within = {node for part in scope(module) for node in ast.walk(part)}
    return [
        Mutant(path, node, replacement)
        for node, parent in _expressions(module)
        if node in within
        for kind in kinds
        for replacement in kind(node, parent)
    ]


def with_switches(module: ast.Module, mutants: Sequence[Mutant]) -> str:
    """Its source, where `a` has become `b if _is_on(n) else a` for mutant n. Alters the tree."""
    choices: dict[ast.AST, list[tuple[int, ast.expr]]] = {}
    for number, mutant in enumerate(mutants):
        choices.setdefault(mutant.node, []).append((number, deepcopy(mutant.replacement)))

    class Switching(ast.NodeTransformer):
        def visit(self, node: ast.AST) -> ast.AST:
            self.generic_visit(node)
            for number, replacement in choices.get(node, ()):
                assert isinstance(node, ast.expr)
                is_on = ast.Call(ast.Name("_is_on"), [ast.Constant(number)], [])
                node = ast.IfExp(is_on, replacement, node)
            return node

    Switching().visit(module)
    module.body.insert(ast.get_docstring(module) is not None, ast.parse(_SWITCH).body[0])
    return ast.unparse(module)
