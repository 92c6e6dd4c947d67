"""A valid correlation: estimated from prices, repaired, or widened to more bonds."""

from datetime import date

import numpy as np
from attrs import frozen
from numpy.typing import ArrayLike

from liquidity.arrays import Floats, Mask, read_only
from liquidity.book import FactorCorrelation, check_entries
from liquidity.errors import InputError, Note, SolverError, count_of
from liquidity.frames import NamedColumns, Tabular, numbered_columns
from liquidity.market.history import History
from liquidity.market.prices import LEAST_RETURNS, Returns, clean_returns, daily_deviations
from liquidity.quantities import CORRELATION, FACTOR_COUNT

_DIAGONAL_TOLERANCE = 1e-5
QUARTER = 63  # trading days: the paper's three months
LARGEST_ESTIMATED_MATRIX, DEFAULT_FACTORS = 1000, 8


def nearest_correlation(matrix: ArrayLike) -> Floats:
    """The positive semidefinite matrix with a unit diagonal that is nearest in Frobenius norm.

    It solves the dual problem (Malick, 2004): a shift of the diagonal, such that dropping the
    negative eigenvalues leaves the diagonal at 1.
    """
    from scipy.optimize import minimize  # slow to import

    given = np.atleast_2d(CORRELATION.check_array(matrix))
    given = check_entries(given, [f"bond {number + 1}" for number in range(len(given))])

    def root(shift: Floats) -> Floats:
        values, vectors = np.linalg.eigh(given + np.diag(shift))
        scaled: Floats = vectors * np.sqrt(np.maximum(values, 0))
        return scaled

    def dual(shift: Floats) -> tuple[float, Floats]:
        squares = root(shift) ** 2
        return (squares.sum(axis=0) ** 2).sum() / 2 - shift.sum(), squares.sum(axis=1) - 1

    limits = {"gtol": 1e-8, "ftol": 0.0, "maxiter": 500}
    found = minimize(dual, np.zeros(len(given)), jac=True, method="L-BFGS-B", options=limits)  # type: ignore[call-overload]
    rows = root(found.x)
    lengths = np.linalg.norm(rows, axis=1, keepdims=True)
    if np.abs(lengths - 1).max() > _DIAGONAL_TOLERANCE:
        raise SolverError("the nearest correlation matrix was not found")
    nearest: Floats = np.clip((rows / lengths) @ (rows / lengths).T, -1, 1)
    np.fill_diagonal(nearest, 1)
    return read_only(nearest)


_ROUNDING = 1e-6


def extend_correlation(
    known: Floats | FactorCorrelation, is_covered: Mask, assumed: float
) -> Floats | FactorCorrelation:
    """Extend a correlation to bonds that it does not cover.

    Each new bond loads sqrt(assumed) on the average of the covered bonds, so any two new ones have
    the assumed correlation. Writing that number into every missing pair could be invalid.
    """
    if isinstance(known, FactorCorrelation):
        average = known.loadings.mean(axis=0)
        length = np.linalg.norm(average)
        direction = average / length if length else np.eye(len(average))[0]
        loadings = np.tile(assumed**0.5 * direction, (len(is_covered), 1))
        loadings[is_covered] = known.loadings
        return FactorCorrelation(loadings)

    on_average = np.full(len(is_covered), assumed**0.5)
    variance = known.sum()
    on_average[is_covered] = known.sum(axis=1) / np.sqrt(variance) if variance > _ROUNDING else 0
    matrix = np.outer(on_average, on_average)
    matrix[np.ix_(is_covered, is_covered)] = known
    np.fill_diagonal(matrix, 1)
    return matrix


@frozen(kw_only=True, eq=False, repr=False)
class CorrelationEstimate(Tabular):
    """A correlation that is always valid for a Portfolio of these bonds.

    Attributes:
        ids: The bonds with enough history, in the order of `correlation`.
        correlation: A matrix, or loadings.
        shrinkage: The weight, from 0 to 1, given to the average correlation; None for loadings.
        remarks: By id, for each bond that has any.
        notes: The days and the method, and a count of each kind of remark.
    """

    ids: tuple[str, ...]
    correlation: Floats | FactorCorrelation
    shrinkage: float | None
    remarks: dict[str, tuple[str, ...]]
    notes: tuple[str, ...]

    _HEADLINES = ("ids", "shrinkage", "remarks")

    def _table(self) -> NamedColumns:
        if isinstance(self.correlation, FactorCorrelation):
            return [("id", self.ids), *numbered_columns("factor", self.correlation.loadings)]
        return [("id", self.ids), *zip(self.ids, self.correlation.T, strict=True)]


def estimate_correlation(
    prices: History,
    *,
    as_of: date | str | None = None,
    window: int = QUARTER,
    factor_count: int | None = None,
    keep_spikes: bool = False,
) -> CorrelationEstimate:
    """Correlation from the last `window` daily log returns, cleaned as for volatility.

    The matrix is shrunk towards its average correlation (Ledoit and Wolf, 2004). With a
    `factor_count`, or more than 1,000 bonds, the result is loadings on principal components.
    """
    returns = clean_returns(prices, as_of, window, keep_spikes)
    usable = np.isfinite(daily_deviations(returns, window, "correlation"))
    if not usable.any():
        raise InputError(
            f"No bond has the {min(LEAST_RETURNS, window)} returns that a correlation needs, in "
            f"the {returns.window.span}",
            "Give a longer history or window.",
        )
    scores = _standard_scores(returns)[:, usable]
    correlation: Floats | FactorCorrelation
    if factor_count is None and scores.shape[1] <= LARGEST_ESTIMATED_MATRIX:
        correlation, shrinkage = _shrunk(scores)
        method = f"shrunk {shrinkage:.0%} of the way to its average"
    else:
        wanted = DEFAULT_FACTORS if factor_count is None else FACTOR_COUNT.check(factor_count)
        correlation, shrinkage = FactorCorrelation(_loadings(scores, int(wanted))), None
        method = f"as loadings on {count_of(correlation.loadings.shape[1], 'factor')}"
    used = Note(
        f"correlation is from the prices of {returns.window.span}, {method}.",
        code="correlation_from_history",
    )
    return CorrelationEstimate(
        ids=tuple(name for name, kept in zip(prices.ids, usable, strict=True) if kept),
        correlation=correlation,
        shrinkage=shrinkage,
        remarks=returns.remarks.by_bond(),
        notes=(*prices.notes, *returns.window.notes, used, *returns.remarks.notes()),
    )


@np.errstate(invalid="ignore", divide="ignore")
def _standard_scores(returns: Returns) -> Floats:
    """Daily returns with gaps filled, at mean 0 and variance 1, so their correlation is valid."""
    scores = returns.daily_surprises()
    # A return across a gap stands for each of its days; days outside a bond's history are 0.
    for row in range(len(scores) - 2, -1, -1):
        scores[row] = np.where(np.isnan(scores[row]), scores[row + 1], scores[row])
    ends = np.arange(1, len(scores) + 1)[:, None]
    first_day = np.nan_to_num(ends - returns.elapsed, nan=np.inf).min(axis=0)
    scores = np.where(ends > first_day, np.nan_to_num(scores), 0)
    scores -= scores.mean(axis=0)
    standard: Floats = scores / scores.std(axis=0)
    return standard


def _shrunk(scores: Floats) -> tuple[Floats, float]:
    """The correlation matrix shrunk towards its average, and the weight given to that average.

    From Ledoit and Wolf, "Honey, I shrunk the sample covariance matrix", on unit variances.
    """
    days, bonds = scores.shape
    sample = scores.T @ scores / days
    pairs = ~np.eye(bonds, dtype=bool)
    shrinkage, average = 0.0, 0.0
    if bonds > 2:  # With one pair there is nothing to shrink.
        average = float(sample[pairs].mean())
        squares = scores**2
        noise = (squares.T @ squares / days - sample**2)[pairs].sum()
        shared_noise = average * ((squares * scores).T @ scores / days - sample)[pairs].sum()
        misfit = ((sample - average)[pairs] ** 2).sum()
        shrinkage = float(np.clip((noise - shared_noise) / days / misfit, 0, 1)) if misfit else 1.0
    matrix = np.where(pairs, shrinkage * average + (1 - shrinkage) * sample, 1)
    return read_only(np.clip((matrix + matrix.T) / 2, -1, 1)), shrinkage


def _loadings(scores: Floats, wanted: int) -> Floats:
    _, singular, directions = np.linalg.svd(scores, full_matrices=False)
    rank = max(min(len(scores) - 1, scores.shape[1]), 1)
    variances, count = singular[:rank] ** 2 / len(scores), min(wanted, max(rank - 1, 1))
    # Each component also holds noise, of about the size of the components that are left out.
    noise = variances[count:].mean() if count < rank else 0
    loadings = directions[:count].T * np.sqrt(np.maximum(variances[:count] - noise, 0))
    signed: Floats = loadings * np.where(loadings.sum(axis=0) < 0, -1, 1)
    return signed
