"""The kinds of fault. Each function gives what could wrongly stand for one expression."""

import ast
from collections.abc import Callable, Iterator
from copy import copy
from decimal import Decimal

Faults = Callable[[ast.expr, ast.AST], Iterator[ast.expr]]  # of an expression, in its parent

_MOVED: dict[type, ast.cmpop] = {
    ast.Lt: ast.LtE(),
    ast.LtE: ast.Lt(),
    ast.Gt: ast.GtE(),
    ast.GtE: ast.Gt(),
}
_SWAPPED: dict[type, ast.operator] = {
    ast.Add: ast.Sub(),
    ast.Sub: ast.Add(),
    ast.Mult: ast.Div(),
    ast.Div: ast.Mult(),
}


def name_of(node: ast.AST | None) -> str:
    """The last word of a name, or of what is called."""
    if isinstance(node, ast.Call):
        return name_of(node.func)
    return str(getattr(node, "id", "") or getattr(node, "attr", ""))


def _with(node: ast.expr, **fields: object) -> ast.expr:
    changed = copy(node)
    vars(changed).update(fields)
    return changed


def _forced(node: ast.expr, value: bool) -> ast.expr:
    """A := stays, since any test would notice a name that is missing."""
    if any(isinstance(each, ast.NamedExpr) for each in ast.walk(node)):
        return ast.BoolOp(ast.Or() if value else ast.And(), [node, ast.Constant(value)])
    return ast.Constant(value)


def conditions(node: ast.expr, parent: ast.AST) -> Iterator[ast.expr]:
    """Always, never, without one of its parts, or wrong exactly on the limit."""
    if node is getattr(parent, "test", None) or node in getattr(parent, "ifs", ()):
        yield from (_forced(node, True), _forced(node, False))
    match node:
        case ast.BoolOp(op, parts):
            for part in parts:
                rest = [each for each in parts if each is not part]
                if not isinstance(idle := _forced(part, isinstance(op, ast.And)), ast.Constant):
                    rest = [idle if each is part else each for each in parts]
                yield ast.BoolOp(op, rest) if len(rest) > 1 else rest[0]
        case ast.Compare(_, ops):
            for n, each in enumerate(ops):
                if moved := _MOVED.get(type(each)):
                    yield _with(node, ops=[*ops[:n], moved, *ops[n + 1 :]])


def figures(node: ast.expr, parent: ast.AST) -> Iterator[ast.expr]:
    """Another constant or operator, a lost sign, or a comparison at other digits."""
    match node:
        case ast.Constant(bool(value)):
            yield ast.Constant(not value)
        case ast.Constant(int(value)):
            yield ast.Constant(value + 1)
        case ast.Constant(float(value)):
            yield ast.Constant(round(value + 0.01, 10))
        case ast.Constant(str(value)) if name_of(parent) == "Decimal":
            yield ast.Constant(str(Decimal(value) + Decimal("0.01")))
        case ast.BinOp(_, op, _) if type(op) in _SWAPPED:
            yield _with(node, op=_SWAPPED[type(op)])
        case (
            ast.UnaryOp(ast.USub(), inner)
            | ast.Call(ast.Name("abs" | "stored_figure"), [inner])
            | ast.Call(ast.Attribute(inner, "copy_abs"))
        ):
            yield inner
        case ast.Call(ast.Name("min" | "max" as name)):
            yield _with(node, func=ast.Name("max" if name == "min" else "min"))


def filters(node: ast.expr, parent: ast.AST) -> Iterator[ast.expr]:
    """A query that finds more or less than it should."""
    match node:
        case ast.BinOp(left, ast.BitOr() | ast.BitAnd(), right):
            yield from (left, right)
        case ast.Call(ast.Attribute(ast.Attribute(attr="objects") as manager, name), [], []):
            if name != "all":
                yield ast.Call(ast.Attribute(manager, "all"), [], [])
        case ast.Call(ast.Name("Q"), [], [_]) if isinstance(parent, ast.BinOp):
            pass  # emptying it is the same as losing that side
        case ast.Call(_, args, keywords) if name_of(node) in {"filter", "exclude", "Q"}:
            yield from _without_one(node, args, keywords)
        case ast.Call(ast.Name("get_object_or_404"), [source, *args], keywords):
            yield from _without_one(node, args, keywords)
            if not ast.unparse(source)[0].isupper():  # a query, and not the whole table
                yield _with(node, args=[ast.Attribute(source, "model"), *args])


def _without_one(
    call: ast.Call, args: list[ast.expr], keywords: list[ast.keyword]
) -> Iterator[ast.expr]:
    for lost in (*args, *keywords):
        yield _with(
            call,
            args=[each for each in call.args if each is not lost],
            keywords=[each for each in keywords if each is not lost],
        )


def guards(node: ast.expr, parent: ast.AST) -> Iterator[ast.expr]:
    """A check that is not called, or a page that admits one more role."""
    if isinstance(node, ast.Call) and isinstance(parent, ast.Expr):
        yield ast.Constant(None)
    if isinstance(node, ast.Call) and name_of(node) == "_only":
        for role in ("COORDINATOR", "MANAGER", "ANALYST"):
            if role not in map(name_of, node.args):
                yield _with(node, args=[*node.args, ast.Attribute(ast.Name("Role"), role)])
