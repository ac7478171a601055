"""CasADi's operations, each done once in a process.

A call to CasADi takes some thirty microseconds, and writing a model takes hundreds. A refit writes
the same expressions as the fit before it, so here it only looks them up. Nothing decides beforehand
whether two models are alike: an operation is reused only on the very same arguments.
"""

from collections.abc import Callable, Hashable
from functools import partial, wraps
from typing import Any, NoReturn, ParamSpec, TypeAlias, TypeVar, cast

import casadi as ca
import numpy as np
from numpy.typing import ArrayLike

Expression: TypeAlias = Any
"""A ``casadi.SX`` scalar, column or matrix."""

Arguments = ParamSpec("Arguments")
Value = TypeVar("Value")

_MOST_KEPT = 20_000
_PLAIN = (int, float, bool, str, type(None), np.int64, np.float64)
_kept: dict[Hashable, Any] = {}


def once(function: Callable[Arguments, Value]) -> Callable[Arguments, Value]:
    """Remember a pure function of expressions, numbers and arrays. Do not change what it returns.

    An expression that was made by CasADi directly could have been changed since, so a call with
    one is not remembered.
    """

    @wraps(function)
    def remembered(*arguments: Any) -> Any:
        call: Callable[..., Any] = function
        try:
            key = function, *map(_key, arguments)
        except _NoKey:
            return call(*arguments)
        found = _kept.get(key)
        if found is None:
            found = _kept[key] = _shared(call(*arguments))
        return found

    return cast("Callable[Arguments, Value]", remembered)


def forget(unless_few: bool = False) -> None:
    """Call it between expressions: one that is half written would lose its common parts."""
    if not unless_few or len(_kept) > _MOST_KEPT:
        _kept.clear()


def identity(*values: object) -> Hashable | None:
    """Equal only for the very same shared expressions; None if CasADi made one directly."""
    try:
        return tuple(map(_key, values))
    except _NoKey:
        return None


class _NoKey(Exception):
    pass


def _key(value: Any) -> object:
    kind = type(value)
    if kind is _Shared:
        return value.key
    if kind in _PLAIN:
        return kind, value
    if kind is np.ndarray and not value.dtype.hasobject:
        return value.dtype, value.shape, value.tobytes()
    if kind is slice:
        return kind, value.start, value.stop, value.step
    if kind in (tuple, list):
        return kind, *map(_key, value)
    raise _NoKey


def _shared(value: Any) -> Any:
    if type(value) is ca.SX:
        value.__class__, value.key = _Shared, object()
    return tuple(map(_shared, value)) if type(value) in (tuple, list) else value


def _operator(code: int) -> tuple[Callable[..., Expression], Callable[..., Expression]]:
    """With its reflection. CasADi's own first try its other types, and take four times as long."""
    return once(partial(ca.SX.binary, code)), once(lambda a, b: ca.SX.binary(code, b, a))


def stacked(*parts: Expression) -> Expression:
    """``casadi.vertcat``, done quickly for dense columns."""
    if not all(isinstance(part, ca.SX) and part.is_column() and part.is_dense() for part in parts):
        return ca.vertcat(*parts)
    sizes = [part.nnz() for part in parts]
    whole, start = ca.SX.zeros(sum(sizes), 1), 0
    for part, size in zip(parts, sizes, strict=True):
        if size:
            whole.set_nz(part, False, ca.Slice(start, start := start + size))
    return whole


def dense(matrix: Expression) -> Expression:
    return matrix if matrix.is_dense() else ca.densify(matrix)


class _Shared(ca.SX):  # type: ignore[misc]
    """An expression that other terms and fits may hold too."""

    key: object

    __add__, __radd__ = _operator(ca.OP_ADD)
    __sub__, __rsub__ = _operator(ca.OP_SUB)
    __mul__, __rmul__ = _operator(ca.OP_MUL)
    __truediv__, __rtruediv__ = _operator(ca.OP_DIV)
    __pow__, __matmul__ = once(ca.SX.__pow__), once(ca.SX.__matmul__)
    __neg__, __getitem__ = once(partial(ca.SX.unary, ca.OP_NEG)), once(ca.SX.__getitem__)
    __iadd__, __isub__, __imul__, __itruediv__ = __add__, __sub__, __mul__, __truediv__
    T = property(once(ca.transpose))

    def __setitem__(self, place: object, value: object) -> NoReturn:
        raise TypeError("this expression is shared; use `replaced`")


exp, expm1, log, log1p, sqrt, tanh = (
    once(partial(ca.SX.unary, code))
    for code in (ca.OP_EXP, ca.OP_EXPM1, ca.OP_LOG, ca.OP_LOG1P, ca.OP_SQRT, ca.OP_TANH)
)
fmax, fmin, dot, sum1, sumsqr = map(once, (ca.fmax, ca.fmin, ca.dot, ca.sum1, ca.sumsqr))
vertcat, vertsplit, veccat, reshape = map(once, (stacked, ca.vertsplit, ca.veccat, ca.reshape))
diag, diagcat, eye, zeros = map(once, (ca.diag, ca.diagcat, ca.SX.eye, ca.SX.zeros))
densify, sparsify, depends_on = map(once, (ca.densify, ca.sparsify, ca.depends_on))


@once
def symbols(name: str, count: int) -> Expression:
    """A column of symbols: the same ones whenever the name and count are."""
    return ca.SX.sym(name, count)


def constant(values: ArrayLike) -> Expression:
    """A known number, column or matrix."""
    return _constant(np.asarray(values, dtype=float))


@once
def _constant(values: np.ndarray) -> Expression:
    return ca.SX(ca.DM(values) if values.ndim > 1 else values.tolist())


@once
def replaced(whole: Expression, place: object, part: object) -> Expression:
    """A copy, after ``copy[place] = part``."""
    copy = ca.SX(whole)
    copy[place] = part
    return copy
