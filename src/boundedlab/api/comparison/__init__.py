"""`boundedlab.compare`."""

from boundedlab.api.comparison.racing import compare
from boundedlab.api.comparison.result import Comparison

__all__ = ["Comparison", "compare"]
