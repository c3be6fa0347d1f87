"""The large-N results in mpmath, from the formulas as derived and not as cvlib rearranges them.

Spare digits absorb every cancellation. A float is taken at its exact binary value.
"""

from functools import cache

from mpmath import mp, mpf


@mp.workdps(700)
def fates(x, y):
    x, y = mpf(x), mpf(y)
    z = 1 - x - y
    left, right = (z / 2 * ((2 - z) / mp.sqrt(z**2 + 4 * other) - 1) for other in (y, x))
    return left, z, right, 1 - left - z - right


@mp.workdps(120)
def frozen_density(x_final, x, y):
    landing, x, y = mpf(x_final), mpf(x), mpf(y)
    s = x + y
    a = 1 + s**2 - 2 * (x - y) * (2 * landing - 1)
    b = 8 * mp.sqrt(x * y * landing * (1 - landing))
    return 6 * x * y * (1 - s**2) * a**-2.5 * mp.hyp2f1(1.25, 1.75, 2, (b / a) ** 2)


@mp.workdps(30)
def frozen_density_by_modes(x_final, x, y):
    """The paper's series."""
    landing, x, y = mpf(x_final), mpf(x), mpf(y)
    s = x + y
    terms = int(50 / (1 - s))
    here, there = legendre_slopes((x - y) / s, terms), legendre_slopes(2 * landing - 1, terms)
    modes = ((2 * n + 1) * s**n * here[n] * there[n] / (n * (n + 1)) for n in range(1, terms))
    return 4 * x * y / s * mp.fsum(modes)


def legendre_slopes(c, terms):
    """P_n'(c) for n = 0, ..., terms, by way of the Legendre polynomials themselves."""
    slopes, previous, value = [mpf(0), mpf(1)], mpf(1), c
    for n in range(1, terms):
        rise = (2 * n + 1) * value
        slopes.append(slopes[n - 1] + rise)
        previous, value = value, (c * rise - n * previous) / (n + 1)
    return slopes


def u_by_quadrature(x, y):
    s, c, z = x + y, (x - y) / (x + y), 1 - x - y

    def k(t):
        with mp.workdps(100):
            return mp.sqrt(1 - 2 * c * t + t**2) - 1 + c * t

    def integrand(u):
        return (k(s) - k(s * u**2) / u) / ((1 - u) * (1 - s * u)) / k(s)

    cuts = [0, *(1 - z * 4**power for power in range(27, -1, -1) if z * 4**power < 1), 1]
    with mp.workdps(20 - int(mp.log10(z))):
        return z / 2 * k(s) * mp.quad(integrand, cuts, method="gauss-legendre")


def u_by_modes(x, y):
    """No quadrature: each Legendre mode's radial integral is a sum of moments of 1 / (1 - s u)."""
    s, c, z = x + y, (x - y) / (x + y), 1 - x - y
    terms = int(40 / z)
    slopes = legendre_slopes(c, terms)
    moment = radial = -mp.log(z) / s
    total, power = 0, s
    for n in range(1, terms):
        for order in (2 * n - 1, 2 * n):
            moment = (moment - 1 / mpf(order)) / s
            radial += moment
        power *= s
        total += slopes[n] * power * radial / (n * (n + 1))
    return z / 2 * (1 - c**2) * total


@mp.workdps(100)
def exit_times(x, y, u=u_by_quadrature):
    x, y = mpf(x), mpf(y)
    s, z = x + y, 1 - x - y
    left, right = u(x, y), u(y, x)
    extremist, centrist = -z * mp.log(z), -s * mp.log(s)
    products = x / s * extremist - left, centrist, y / s * extremist - right, left + right
    times = (product / chance for product, chance in zip(products, fates(x, y), strict=True))
    return *times, extremist + centrist


@cache
def bessel_functions(argument, terms):
    """I_(n+1/2) for n = 0, ..., terms: two from mpmath, and the rest by stable recurrence."""
    values = [mp.besseli(n + 0.5, argument, maxterms=10**6) for n in (terms, terms - 1)]
    for n in range(terms - 1, 0, -1):
        values.append(values[-2] + (2 * n + 1) / argument * values[-1])
    return values[::-1]


@cache
def bessel_sums(x, y, strength):
    """The odd and the even modes of the Bessel series, without the factor exp(g z)."""
    s = x + y
    reach = 36 / (1 - s)
    terms = int(mp.sqrt(reach * (reach + 2 * strength)))
    inner, outer = bessel_functions(strength * s, terms), bessel_functions(strength, terms)
    slopes = legendre_slopes((x - y) / s, terms)
    modes = [slopes[n] * inner[n] / outer[n] * (2 * n + 1) / (n * n + n) for n in range(1, terms)]
    return [2 * x * y / s**1.5 * mp.fsum(modes[first::2]) for first in (0, 1)]


@mp.workdps(30)
def biased_fates(x, y, g):
    x, y, g = mpf(x), mpf(y), mpf(g)
    s = x + y
    extremist = mp.expm1(-2 * g * s) / mp.expm1(-2 * g)
    odd, even = (mp.exp(g * (1 - s)) * part for part in bessel_sums(x, y, abs(g)))
    return x / s * extremist - odd - even, 1 - extremist, y / s * extremist - odd + even, 2 * odd
