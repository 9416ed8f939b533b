"""The class `Bernstein`."""

from casteljau.bernstein.algebra import Algebra
from casteljau.bernstein.conversion import Conversion
from casteljau.bernstein.evaluation import Evaluation
from casteljau.bernstein.solving import Solving


class Bernstein(Evaluation, Solving, Algebra, Conversion):
    """An immutable real polynomial in the Bernstein basis of an interval.

    With t = (s - a)/(b - a) on the interval (a, b), its value at s is the sum of
    ``coefficients[j] * comb(n, j) * t**j * (1 - t)**(n - j)``. The coefficients are taken as exact.

    The operators ``+``, ``-`` and ``*`` take numbers and polynomials on the same interval; ``/`` takes
    a number and ``**`` a whole number. They round the new coefficients.

    Parameters
    ----------
    coefficients : array_like, shape (degree + 1,)
        The degree is at most 10,000.
    interval : (float, float)
        Ascending.

    Examples
    --------
    >>> p = cj.Bernstein([-1, 3], interval=(0, 4))  # s - 1
    >>> (p * p - 4).roots().values
    array([3.])
    """

    __slots__ = ()
