"""The Hessian of the Laplace approximation in all parameters at once.

With V = H⁻¹ and λ held at their values, let L = f + ½⟨V, H⟩ − λᵀ ∂f/∂x, whose gradient by the
states is zero. If dᵢ is the movement of all inputs with parameter i, and Ḣᵢ that of H, the
Hessian is

    dᵢᵀ ∇²L dⱼ + ∂L/∂u · ∂²u/∂i∂j − ½ tr(V Ḣᵢ V Ḣⱼ).

The derivatives of ∂f/∂x are known. The rest of ∇²L, and ∂H/∂z, come from differences of each term
by itself, which has few inputs however many parameters the model has. No further factor or inverse
of H is needed.
"""

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from baranov.arrays import Floats, Ints
from baranov.numerics.banded import Band, Factor
from baranov.numerics.laplace.joint import Joint
from baranov.numerics.laplace.pieces import Piece, Pieces, Storage, Sweep, flat, summed
from baranov.numerics.laplace.symbolic import Mapped

_STEP = 1e-5
_CHUNK = 2**17
"""Numbers in one batch of the changes of H: what stays in a processor's cache."""
_LARGE_BLOCK = 2**20
"""With more numbers than this in one block's changes, their products are most of a fit. Single
precision halves their time and their memory."""
_FEW_SPREADS = 0.5
"""The parameters of spreads need double precision, so they must be under this share of all."""
_LIFT = 2.0**24
"""It keeps the faint links between far ages from becoming subnormal numbers, which are slow."""
_LARGEST_BLOCK = 2**22
"""More numbers than this in one block's changes would take hundreds of megabytes to work on."""


def fits_in_memory(joint: Joint) -> bool:
    return joint.band.block**2 * joint.parameters <= _LARGEST_BLOCK * (1 + is_single(joint))


def is_single(joint: Joint) -> bool:
    """Whether most of the trace is taken in single precision, so that the caller must check it."""
    is_large = joint.band.block**2 * joint.parameters > _LARGE_BLOCK
    return is_large and bool(joint.spread.mean() < _FEW_SPREADS)


def curvature(joint: Joint, factor: Factor, cross: Floats, movement: Floats) -> Floats | None:
    """At the joint's last `laplace_gradient`; None if a covariance fails nearby.

    ``cross`` is ∂²f/∂x∂θ, and ``movement`` dx/dθ.
    It is not made symmetric, so that the caller can judge its rounding.
    """
    whole, side = joint.whole, joint.parameters + 1
    moves = np.vstack([movement, joint.chain()])
    second, by_input = _differences(whole, joint.pull, len(moves))
    total: Floats = moves.T @ (second @ moves) + cross.T @ movement
    total -= _trace(joint, factor, by_input, moves) / 2
    for noise, _, place in joint.noises:
        of_noise = noise.curvature(joint.by_other[place].reshape(noise.entries.shape))
        if of_noise is None:
            return None
        index = noise.parameter_index % side
        where = (index[:, :, None] * side + index[:, None, :]).ravel()
        total += summed(where, of_noise.ravel(), side * side).reshape(side, side)[:-1, :-1]
    return total


def _trace(joint: Joint, factor: Factor, by_input: sparse.csr_array, moves: Floats) -> Floats:
    """tr(V Ḣᵢ V Ḣⱼ). Between two spreads it is large, and the rest of the Hessian cancels it."""

    def among(chosen: Floats) -> Floats:
        return factor.trace_products(_changes(joint.band, by_input, chosen))

    if not is_single(joint):
        return among(moves)
    trace, spread = among((_LIFT * moves).astype(np.float32)) / _LIFT**2, joint.spread
    if spread.any():
        trace[np.ix_(spread, spread)] = among(moves[:, spread])
    return trace


def _differences(
    whole: Pieces, pull: Floats, size: int
) -> tuple[sparse.coo_array, sparse.csr_array]:
    """∇²L, and ∂H/∂z with its rows laid out as `Factor.trace_products` takes them."""
    pulls = Storage(whole.pieces, (piece.derivatives.states for piece in whole.pieces))
    pull.take(whole.state_index, out=pulls.whole)
    sweep, band = (
        Sweep(whole, lambda piece_rows: piece_rows.lagrangian, whole.weights, pulls),
        whole.band,
    )
    places = band.inverse_position(whole.rows, whole.columns)
    shares = np.where(whole.rows == whole.columns, 0.5, 1.0)
    shares[whole.doubled] = 1.0
    second: list[tuple[Floats, Ints, Ints]] = []
    changes: list[tuple[Floats, Ints, Ints]] = []
    start = 0
    for k, piece in enumerate(whole.pieces):
        inputs, output = whole.inputs.parts[k], sweep.outputs[0].parts[k]
        values, rows, columns = _jacobian(piece, sweep.functions[k], inputs, output)
        index, count, derivatives = piece.index, inputs.shape[1], piece.derivatives
        asked = rows < count
        second.append((values[:, asked], index[:, rows[asked]], index[:, columns[asked]]))
        # What no sweep is asked for: the rows of u by a state, and those of θ by an entry of P.
        last = derivatives.states + derivatives.parameters
        mirrored = (rows < derivatives.states) & (columns >= derivatives.states)
        mirrored |= asked & (rows >= last) & (columns < last)
        second.append((values[:, mirrored], index[:, columns[mirrored]], index[:, rows[mirrored]]))
        entry = (
            start
            + len(derivatives.places.rows) * np.arange(len(index))[:, None]
            + rows[~asked]
            - count
        )
        changes.append(
            (values[:, ~asked] * shares[entry], places[entry], index[:, columns[~asked]])
        )
        start += len(derivatives.places.rows) * len(index)

    def matrix(parts: list[tuple[Floats, Ints, Ints]], height: int) -> sparse.coo_array:
        values, rows, columns = map(flat, zip(*parts, strict=True))
        return sparse.coo_array((values, (rows, columns)), (height, size), dtype=float)

    return matrix(second, size), matrix(changes, 2 * band.rows * band.block).tocsr()


def _jacobian(
    piece: Piece, function: Mapped, inputs: Floats, output: Floats
) -> tuple[Floats, Ints, Ints]:
    """The non-zeros (repeats, n) of the derivatives of `Derivatives.lagrangian`, and places."""
    derivatives, here = piece.derivatives, inputs.copy()
    first_entry = derivatives.states + derivatives.parameters
    long_step = 1 + np.abs(here[:, first_entry:]).max(axis=1, initial=0, keepdims=True)

    def after(moved: Ints, step: Floats | float, rows: Ints | slice) -> Floats:
        inputs[:, moved] += step
        function.run()
        inputs[:, moved] = here[:, moved]
        return output[:, rows]

    centre = after(np.arange(0), 0.0, slice(None)).copy()
    found = [np.zeros((len(here), 0))]
    for moved, rows, _ in derivatives.sweeps:
        if moved[0] >= first_entry:
            # The function is linear in the entries of P, so a long step only saves digits.
            found.append((after(moved, long_step, rows) - centre[:, rows]) / long_step)
        else:
            found.append((after(moved, _STEP, rows) - after(moved, -_STEP, rows)) / (2 * _STEP))
    return (
        np.hstack(found),
        flat(s[1] for s in derivatives.sweeps),
        flat(s[2] for s in derivatives.sweeps),
    )


def _changes(band: Band, by_input: sparse.csr_array, moves: Floats) -> Iterator[Floats]:
    """Ḣ for every parameter, block by block, in the precision of ``moves``."""
    by_input = by_input.astype(moves.dtype, copy=False)
    shape, rows = (2, band.block, band.block, moves.shape[1]), 2 * band.block**2
    rows *= max(1, _CHUNK // (rows * moves.shape[1]))
    for start in range(0, by_input.shape[0], rows):
        yield from (by_input[start : start + rows] @ moves).reshape(-1, *shape)
