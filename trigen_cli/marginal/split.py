"""Splits a cone into the rows whose price is beyond doubt, and the degenerate rest.

A row is *settled* if flows that are clear of their bounds can serve it. Those flows may move either way, so
its price is the same for more and for less, and one factorisation gives the paths of all such rows.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph
from scipy.sparse.linalg import SuperLU, splu

from trigen_cli.arrays import Floats, Indices, Mask
from trigen_cli.errors import SolverError
from trigen_cli.marginal.cone import NO_COSTS, Cone, basic_columns, cone_session, equations, with_slacks
from trigen_cli.marginal.inverse import times_inverse

GAIN = 1e-5  # of a typical price: less than this is the first solver's tolerance, not a better operation


@dataclass(frozen=True, eq=False)
class Split:
    cone: Cone  # with the `held` columns closed
    held: Indices  # one of each idle pair that would gain by running both ways at once
    duals: Floats  # one optimal price for each row
    reduced_costs: Floats
    settled: Indices  # rows
    servers: Indices  # as many free columns, which touch no other row
    open_rows: Indices  # all other rows

    @cached_property
    def open_matrix(self) -> sparse.csc_array:
        return self.cone.matrix.tocsr()[self.open_rows].tocsc()

    @cached_property
    def settled_matrix(self) -> sparse.csc_array:
        return self.cone.matrix.tocsr()[self.settled].tocsc()

    @cached_property
    def _factors(self) -> SuperLU:
        return splu(self.settled_matrix[:, self.servers])

    def serve(self, wanted: Floats) -> Floats:
        """The change of each column that delivers these amounts to the settled rows."""
        change = np.zeros(len(self.cone.cost))
        if len(self.settled):
            change[self.servers] = self._factors.solve(wanted)
        return change

    def prices(self) -> Floats:
        """What a unit in each settled row costs."""
        return self._factors.solve(self.cone.cost[self.servers], "T") if len(self.settled) else np.zeros(0)

    def response(self, watched: sparse.csc_array) -> sparse.csr_array:
        """How each of these sums of columns changes for a unit in each settled row."""
        served = watched[:, self.servers]
        return times_inverse(served, self._factors) if len(self.settled) else served.tocsr()


def split_cone(cone: Cone) -> Split:
    held = np.zeros(0, dtype=np.int64)
    priced = _optimal_basis(cone, cone.cost)
    if priced is None:
        held, duals = _stop_gains(cone)
        cone = cone.without_rise(held)
        priced = _optimal_basis(cone, cone.matrix.T @ duals + _reduced_costs(cone, duals))
    if priced is None:
        raise SolverError(NO_COSTS)
    duals, basis = priced
    matrix = with_slacks(cone.matrix)[:, basis]
    column_of = csgraph.maximum_bipartite_matching(matrix.tocsr(), perm_type="column")
    is_free = np.pad(cone.is_free, (0, len(cone.rows)))[basis[column_of]]
    is_open = _reached(matrix[:, column_of], ~is_free)
    settled = np.flatnonzero(~is_open)
    servers = basis[column_of[settled]]
    return Split(cone, held, duals, _reduced_costs(cone, duals), settled, servers, np.flatnonzero(is_open))


def _optimal_basis(cone: Cone, cost: Floats) -> tuple[Floats, Indices] | None:
    """Duals and a basis that holds the free columns. None if some change gains without limit."""
    moving = np.flatnonzero(cone.can_rise | cone.can_fall)
    if not len(moving):
        return np.zeros(len(cone.rows)), len(cone.cost) + np.arange(len(cone.rows))
    # A target that the free columns meet only by all moving draws them into the basis.
    target = cone.matrix @ (cone.is_free * np.random.default_rng(0).uniform(1, 2, len(cost)))
    lower, upper = cone.bounds()
    session = cone_session(
        equations(cone.matrix[:, moving], cost[moving], lower[moving], upper[moving], target)
    )
    solution = session.solve()
    if not solution.is_found:
        return None
    columns = np.concatenate([moving, len(cone.cost) + np.arange(len(cone.rows))])
    return solution.row_duals, columns[basic_columns(session, len(moving))]


def _stop_gains(cone: Cone) -> tuple[Indices, Floats]:
    """Idle columns to hold at zero, such as a sale priced above the purchase, and duals without them."""
    session = cone_session(equations(cone.matrix, cone.cost, *cone.bounds(reach=1.0)))
    held = np.zeros(0, dtype=np.int64)
    while True:
        solution = session.solve()
        reduced = cone.cost - cone.matrix.T @ solution.row_duals
        if (reduced * solution.values).min() > -GAIN:
            return held, solution.row_duals
        starts = solution.values[cone.idle_pairs] > 1e-9
        both = starts.all(axis=1)
        # After a time limit, even one flow of a pair may gain. It stays off, as an idle unit does.
        closing = cone.idle_pairs[both, 1] if both.any() else cone.idle_pairs[starts]
        if not len(closing):
            raise SolverError(
                "The operation is not the cheapest for its sizes and on/off states, so it has no marginal "
                "costs. Raise --time-limit, or try the other --solver."
            )
        session.set_bounds(closing, 0.0, 0.0)
        held = np.concatenate([held, closing])


def _reduced_costs(cone: Cone, duals: Floats) -> Floats:
    """With the signs that an optimum has, which rounding may have spoilt."""
    reduced = cone.cost - cone.matrix.T @ duals
    return np.clip(reduced, np.where(cone.can_rise, 0, -np.inf), np.where(cone.can_fall, 0, np.inf))


def _reached(edges: sparse.csc_array, sources: Mask) -> Mask:
    """The nodes to which entries lead, from row to column, starting at any source."""
    if not sources.any():
        return sources
    steps = csgraph.dijkstra(abs(edges), indices=np.flatnonzero(sources), unweighted=True, min_only=True)
    return np.isfinite(steps)
