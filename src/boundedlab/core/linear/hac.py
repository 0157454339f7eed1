"""The long-run covariance of a series of moment contributions."""

from boundedlab.arrays import Floats


def newey_west(contributions: Floats, lags: int, demean: bool = True) -> Floats:
    """Γ_0 + Σ_h (1 - h/(lags + 1)) (Γ_h + Γ_h') for a (T, k) series (Newey and West, 1987)."""
    series = contributions - contributions.mean(axis=0) if demean else contributions
    total = series.T @ series
    for lag in range(1, min(lags, len(series) - 1) + 1):
        product = series[lag:].T @ series[:-lag]
        total += (1 - lag / (lags + 1)) * (product + product.T)
    return total / len(series)
