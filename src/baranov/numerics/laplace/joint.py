"""The joint negative log-likelihood f(x, θ) of all terms, and its sparse derivatives."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import casadi as ca
import numpy as np
from scipy import sparse

from baranov.arrays import Floats, Ints
from baranov.numerics.banded import Band, Factor
from baranov.numerics.laplace.derivatives import Derivatives
from baranov.numerics.laplace.noise import Noise
from baranov.numerics.laplace.symbolic import Expression, Rows
from baranov.numerics.laplace.term import Term


@dataclass(frozen=True)
class Expansion:
    """f, its gradient and its banded Hessian at some states."""

    value: float
    gradient: Floats
    hessian: Floats


class Joint:
    """Evaluates every term in place, and adds up the pieces.

    All inputs sit in one vector: the states, then u, which is the parameters, a zero for
    absent ones, and the entries of every precision matrix.
    """

    def __init__(self, terms: Sequence[Term], states: int, parameters: int, width: int) -> None:
        self.terms, self.states, self.parameters = terms, states, parameters
        self._noises: list[tuple[Noise, slice]] = []
        parts, size = [], states + parameters + 1
        for term in terms:
            index = [term.state_index, states + term.parameter_index % (parameters + 1)]
            noise = Noise(term) if term.residual.numel() else None
            if noise:
                count = len(noise.rows)
                index.append(size + count * noise.group[:, None] + np.arange(count))
                self._noises.append((noise, slice(size, size + noise.entries.size)))
                size += noise.entries.size
            parts.append(Derivatives(term, noise, np.hstack(index)))
        self._all = np.zeros(size)
        self._index_parts(terms, parts, width)
        self._compile(terms, parts)

    def _index_parts(self, terms: Sequence[Term], parts: list[Derivatives], width: int) -> None:
        rows, columns = (
            _flat(p.hessian_rows for p in parts),
            _flat(p.hessian_columns for p in parts),
        )
        self.band = Band(self.states, max(width, int(np.abs(rows - columns).max())))
        self._to_band = self.band.position(rows, columns)
        self._to_inverse = self.band.inverse_position(rows, columns)
        self._doubled = np.flatnonzero(_flat(p.doubled for p in parts))
        self._index = _flat(p.index for p in parts)
        self._state_index = _flat(term.state_index for term in terms)
        self._other_index = self._index[self._index >= self.states] - self.states
        self._cross_rows = _flat(p.cross_rows for p in parts)
        self._cross_columns = _flat(p.cross_columns for p in parts) - self.states
        side = self.parameters + 1
        self._direct_index = _flat(
            p.direct_rows % side * side + p.direct_columns % side for p in parts
        )
        # The chain rule from u to θ, as the rows and columns of ∂u/∂θ.
        chain_rows, chain_columns = [np.arange(self.parameters)], [np.arange(self.parameters)]
        for noise, place in self._noises:
            entry = np.arange(place.start, place.stop).reshape(noise.entries.shape) - self.states
            u, theta = np.broadcast_arrays(entry[:, None], noise.parameter_index[..., None] % side)
            chain_rows.append(u)
            chain_columns.append(theta)
        self._chain_rows, self._chain_columns = _flat(chain_rows), _flat(chain_columns)
        self._constant_index = _flat(n.parameter_index % side for n, _ in self._noises)

    def _compile(self, terms: Sequence[Term], parts: list[Derivatives]) -> None:
        def storage(
            expressions: list[Expression],
        ) -> tuple[Floats, list[tuple[Expression, Floats]]]:
            sizes = [len(t) * e.numel() for t, e in zip(terms, expressions, strict=True)]
            whole = np.zeros(sum(sizes))
            pieces = zip(terms, expressions, np.split(whole, np.cumsum(sizes)[:-1]), strict=True)
            return whole, [(e, piece.reshape(len(t), e.numel())) for t, e, piece in pieces]

        self._inputs, inputs = storage([p.inputs for p in parts])
        self._exact, exact = storage([p.exact for p in parts])
        self._weights, weights = storage([p.weights for p in parts])
        self._value, value = storage([p.value for p in parts])
        self._gradient, gradient = storage([p.gradient for p in parts])
        self._hessian, hessian = storage([p.hessian for p in parts])
        self._trace, trace = storage([p.trace_gradient for p in parts])
        self._by_other, by_other = storage([p.parameter_gradient for p in parts])
        self._cross, cross = storage([p.cross for p in parts])
        self._direct, direct = storage([p.direct for p in parts])
        _, residual = storage([ca.densify(term.residual) for term in terms])
        self._residuals = [array for _, array in residual if array.size]
        inner = zip(value, gradient, hessian, strict=True)
        self._inner_outputs = [[array for _, array in own] for own in inner]
        self._trace_outputs = [[array] for _, array in trace]
        self._inner, self._outer = [], []
        for k, term in enumerate(terms):
            given = [inputs[k], (term.known, np.ascontiguousarray(term.values))]
            self._inner.append(Rows([*given, exact[k]], [value[k], gradient[k], hessian[k]]))
            outputs = [trace[k], by_other[k], cross[k], direct[k], residual[k]]
            self._outer.append(Rows([*given, weights[k]], outputs))

    def set_parameters(self, theta: Floats) -> bool:
        """False if some covariance is not positive definite there."""
        own = self._all[self.states : self.states + self.parameters + 1]
        own[:-1] = theta
        self._constant = 0.0
        for noise, place in self._noises:
            if not noise.update(own):
                return False
            self._all[place] = noise.entries.ravel()
            self._constant += noise.constant
        return True

    def expand(self, x: Floats, exact: bool, last_times: Ints | None = None) -> Expansion:
        """f about x; without ``exact`` the Hessian is the Gauss-Newton one.

        ``last_times`` leaves out each term's later repeats, all but their constants.
        """
        self._all[: self.states] = x
        self._all.take(self._index, out=self._inputs, mode="clip")
        self._exact[:] = exact
        for function in self._inner:
            function.run()
        if last_times is not None:
            self._clear_later(self._inner_outputs, last_times)
        self._hessian[self._doubled] *= 2
        return Expansion(
            float(self._value.sum()) + self._constant,
            np.bincount(self._state_index, self._gradient, self.states).astype(float, copy=False),
            np.bincount(self._to_band, self._hessian, self.band.length).astype(float, copy=False),
        )

    def laplace_gradient(self, factor: Factor, state_gradient: Floats) -> Floats:
        """d/dθ of f + ½ log det H, with the mode following θ, at the last expansion.

        The log determinant changes by ⟨H⁻¹, dH⟩, which needs only the band of H⁻¹. What is
        left of the state gradient is corrected for, so x need only be close to the mode.
        """
        factor.inverse.take(self._to_inverse, out=self._weights, mode="clip")
        for function in self._outer:
            function.run()
        others = len(self._all) - self.states
        trace = np.bincount(self._index, self._trace, len(self._all))
        pull = factor.solve(trace[: self.states] + state_gradient)
        by_other = (
            trace[self.states :]
            + np.bincount(self._other_index, self._by_other, others)
            - np.bincount(self._cross_columns, self._cross * pull[self._cross_rows], others)
        )
        side = self.parameters + 1
        gradient = np.bincount(
            self._chain_columns, self._chain() * by_other[self._chain_rows], side
        )
        constant = np.concatenate([[], *(n.constant_slopes.ravel() for n, _ in self._noises)])
        return (gradient + np.bincount(self._constant_index, constant, side))[:-1].astype(float)

    def skew(self, factor: Factor, last_times: Ints) -> Floats:
        """d/dx of ½ log det H at the last expansion: what pulls the mean away from the mode."""
        factor.inverse.take(self._to_inverse, out=self._weights, mode="clip")
        for function in self._outer:
            function.run()
        self._clear_later(self._trace_outputs, last_times)
        return np.bincount(self._index, self._trace)[: self.states].astype(float)

    def _clear_later(self, outputs: Sequence[Sequence[Floats]], last_times: Ints) -> None:
        for term, own, last in zip(self.terms, outputs, last_times, strict=True):
            kept = term.times.searchsorted(last, "right")
            for output in own:
                output[kept:] = 0.0

    def cross_derivatives(self) -> Floats:
        """∂²f/∂x∂θ, (states, parameters), at the last `laplace_gradient`."""
        others = len(self._all) - self.states
        chain = np.zeros((others, self.parameters + 1))
        chain[self._chain_rows, self._chain_columns] = self._chain()
        where = (self._cross_rows, self._cross_columns)
        cross: Floats = sparse.coo_array((self._cross, where), (self.states, others)) @ chain
        return cross[:, :-1]

    def information(self) -> Floats:
        """The parameters' information if the states were known, at the last `laplace_gradient`."""
        side = self.parameters + 1
        total = np.zeros(side * side) + np.bincount(self._direct_index, self._direct, side * side)
        for (noise, _), residuals in zip(self._noises, self._residuals, strict=True):
            own = noise.parameter_index[noise.group] % side
            index = own[:, :, None] * side + own[:, None, :]
            total += np.bincount(index.ravel(), noise.information(residuals).ravel(), side * side)
        return total.reshape(side, side)[:-1, :-1]

    def _chain(self) -> Floats:
        slopes = (noise.slopes.ravel() for noise, _ in self._noises)
        return np.concatenate([np.ones(self.parameters), *slopes])


def _flat(arrays: Iterable[np.ndarray]) -> Ints:
    return np.concatenate([np.zeros(0, dtype=np.int64), *(array.ravel() for array in arrays)])
