"""The search for the quickest hp elements that reach an error."""

import bisect
import itertools
import math
from collections.abc import Callable

from elements import Grading

GRADINGS = [Grading(*choice) for choice in itertools.product((2, 1, 0.5), (0.15, 0.25), (1, 3))]
# A grain, an axis or a jump in a flux adds weak singularities, so a general problem has more choices.
GENERAL_GRADINGS = [Grading(*choice) for choice in itertools.product((2, 1, 0.5), (0.15, 0.25, 0.35), (1, 1.5, 3))]
# Fewer layers never save this factor, so a grading that is so much slower than the best is given up.
HOPELESS = 6

# Seconds and the error, for an order, a number of layers and a grading.
Measure = Callable[[int, int, Grading], tuple[float, float]]


def timings(measure: Measure, grading: Grading, tolerance: float, best: float) -> list[tuple[float, float]]:
    """Three runs at the lowest order that suffices, and then the fewest layers."""
    most = round(-2 * math.log10(tolerance))
    for order in range(4, most + 1):
        seconds, error = measure(order, most, grading)
        if seconds > HOPELESS * best:
            return []
        if error < tolerance:
            break
    else:
        return []
    layers = bisect.bisect_left(range(most), True, 2, key=lambda count: measure(order, count, grading)[1] < tolerance)
    return [measure(order, layers, grading) for _ in range(3)]


def quickest(measure: Measure, tolerance: float, gradings: list[Grading] = GRADINGS) -> tuple[float, float]:
    best = (math.inf, math.inf)
    for grading in gradings:
        best = min([best, *timings(measure, grading, tolerance, best[0])])
    return best
