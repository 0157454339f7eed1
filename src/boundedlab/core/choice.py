"""Multinomial logit choice."""

from boundedlab.arrays import Floats
from boundedlab.core.simd.exponential import exp
from boundedlab.jit import kernel


@kernel(inline=True)
def logit(utilities: Floats, intensity: float, shares: Floats) -> None:
    """Fill `shares` with exp(intensity U_k) / Σ_j exp(intensity U_j), which cannot overflow."""
    largest = intensity * utilities[0]
    for k in range(1, len(utilities)):
        largest = max(largest, intensity * utilities[k])
    total = 0.0
    for k in range(len(utilities)):
        shares[k] = exp(intensity * utilities[k] - largest)
        total += shares[k]
    for k in range(len(utilities)):
        shares[k] /= total
