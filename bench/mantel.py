"""Times scikit-bio's mantel(): mantel.py X Y PERMUTATIONS.

X and Y hold condensed distances as doubles. Prints the correlation, then the seconds of the faster
engine: the median of three calls, or one that takes over two seconds. An engine that takes half as
long again as the other for a tenth of the work is not timed further. The matrices are read and
validated, and the code is compiled, before the clock starts.
"""

import statistics
import sys
import time

import numpy
from skbio.stats.distance import DistanceMatrix, mantel


def timed(x: DistanceMatrix, y: DistanceMatrix, permutations: int, engine: str) -> float:
    start = time.perf_counter()
    mantel(x, y, permutations=permutations, engine=engine)
    return time.perf_counter() - start


def typical(x: DistanceMatrix, y: DistanceMatrix, permutations: int, engine: str) -> float:
    timed(x, y, 1, engine)
    seconds = timed(x, y, permutations, engine)
    more = [timed(x, y, permutations, engine) for _ in range(2 if seconds < 2 else 0)]
    return statistics.median([seconds, *more])


first, second = (DistanceMatrix(numpy.fromfile(path)) for path in sys.argv[1:3])
count = int(sys.argv[3])
trials = {engine: typical(first, second, count // 10, engine) for engine in ("cython", "numba")}
close = [engine for engine, seconds in trials.items() if seconds < 1.5 * min(trials.values())]
best = min(typical(first, second, count, engine) for engine in close)
print(mantel(first, second, permutations=0)[0], best)
