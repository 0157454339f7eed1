"""`boundedlab.compare`."""

from boundedlab.own_data.comparison.api import compare
from boundedlab.own_data.comparison.result import Comparison

__all__ = ["Comparison", "compare"]
