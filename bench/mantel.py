"""Times scikit-bio's mantel(): mantel.py X Y PERMUTATIONS.

X and Y hold condensed distances as doubles. Prints the correlation, then the median seconds of
three calls, or of one that takes over two seconds. The matrices are read and validated before
the clock starts.
"""

import statistics
import sys
import time

import numpy
from skbio.stats.distance import DistanceMatrix, mantel


def timed(x: DistanceMatrix, y: DistanceMatrix, permutations: int) -> tuple[float, float]:
    start = time.perf_counter()
    correlation = mantel(x, y, permutations=permutations)[0]
    return correlation, time.perf_counter() - start


first, second = (DistanceMatrix(numpy.fromfile(path)) for path in sys.argv[1:3])
correlation, seconds = timed(first, second, int(sys.argv[3]))
more = [timed(first, second, int(sys.argv[3]))[1] for _ in range(2 if seconds < 2 else 0)]
print(correlation, statistics.median([seconds, *more]))
