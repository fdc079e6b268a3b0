"""zuko's monotone rational-quadratic spline, with its derivatives written out.

A spline of K bins has 3K - 1 positive `shapes`: K widths and K heights, both up to a factor, and
the slopes at the inner knots. Outside [-BOUND, BOUND] it is the identity.
"""

import numpy as np
from numba import njit
from numpy.typing import NDArray

Singles = NDArray[np.float32]

BOUND = 5.0

compiled = njit(cache=True, error_model="numpy", fastmath={"reassoc", "contract", "arcp"})


@compiled
def transform(shapes: Singles, points: Singles) -> tuple[Singles, Singles]:
    """Each point's image under its own spline, and the spline's slope there."""
    images, slopes = points.copy(), np.ones_like(points)
    for i in range(len(points)):
        if abs(points[i]) < BOUND:
            _, _, _, left, width, bottom, height, d0, d1 = _bin(shapes, i, points[i])
            z, secant = (points[i] - left) / width, height / width
            rise, divisor, steepness = _polynomials(z, secant, d0, d1)
            images[i] = bottom + height * rise / divisor
            slopes[i] = steepness * (secant / divisor) ** 2
    return images, slopes


@compiled
def pull_back(
    shapes: Singles, points: Singles, by_image: Singles, by_log_slope: float
) -> tuple[Singles, Singles]:
    """From a loss's derivatives by the results of `transform`, those by log shapes and points."""
    n_bins = (shapes.shape[1] + 1) // 3
    by_shapes, by_points = np.zeros_like(shapes), by_image.copy()
    for i in range(len(points)):
        if not abs(points[i]) < BOUND:
            continue
        k, x_unit, y_unit, left, width, bottom, height, d0, d1 = _bin(shapes, i, points[i])
        z, secant = (points[i] - left) / width, height / width
        rise, divisor, steepness = _polynomials(z, secant, d0, d1)

        by_rise = by_image[i] * height / divisor
        by_divisor = -(by_rise * rise + 2 * by_log_slope) / divisor
        by_steepness = by_log_slope / steepness
        hump = z * (1 - z)
        by_hump = by_rise * d0 + by_divisor * (d0 + d1 - 2 * secant) + 2 * by_steepness * secant
        by_z = by_hump * (1 - 2 * z) + 2 * by_rise * secant * z
        by_z += 2 * by_steepness * (d1 * z - d0 * (1 - z))
        by_secant = by_rise * z**2 + by_divisor * (1 - 2 * hump) + 2 * by_steepness * hump
        by_secant += 2 * by_log_slope / secant
        by_width = -(by_z * z + by_secant * secant) / width
        by_height = by_image[i] * rise / divisor + by_secant / width

        by_points[i] = by_z / width
        for first, unit, start, size, by_start, by_size in (
            (0, x_unit, left, width, -by_z / width, by_width),
            (n_bins, y_unit, bottom, height, np.float64(by_image[i]), by_height),
        ):
            # The bins fill a fixed length, so what one gains all of them lose.
            shared = (by_start * (start + BOUND) + by_size * size) / (2 * BOUND)
            for j in range(n_bins):
                own = by_start * (j < k) + by_size * (j == k)
                at = np.uint64(first + j)  # unsigned, so that the loop is vectorised
                by_shapes[i, at] = shapes[i, at] * unit * (own - shared)
        if k > 0:
            by_d0 = (by_rise + by_divisor) * hump + by_steepness * (1 - z) ** 2
            by_shapes[i, 2 * n_bins + k - 1] = d0 * by_d0
        if k < n_bins - 1:
            by_shapes[i, 2 * n_bins + k] = d1 * (by_divisor * hump + by_steepness * z**2)
    return by_shapes, by_points


@njit(inline="always")
def _bin(
    shapes: Singles, i: int, point: float
) -> tuple[int, float, float, float, float, float, float, float, float]:
    """The point's bin: its number, the units of the shapes, its box, and its two end slopes."""
    n_bins = (shapes.shape[1] + 1) // 3
    all_widths = all_heights = 0.0
    for j in range(n_bins):
        all_widths += shapes[i, j]
        all_heights += shapes[i, np.uint64(n_bins + j)]
    x_unit, y_unit = 2 * BOUND / all_widths, 2 * BOUND / all_heights
    k, left, bottom = 0, -BOUND, -BOUND
    while k < n_bins - 1 and left + x_unit * shapes[i, k] < point:
        left += x_unit * shapes[i, k]
        bottom += y_unit * shapes[i, n_bins + k]
        k += 1
    width, height = x_unit * shapes[i, k], y_unit * shapes[i, n_bins + k]
    d0 = shapes[i, 2 * n_bins + k - 1] if k > 0 else 1.0
    d1 = shapes[i, 2 * n_bins + k] if k < n_bins - 1 else 1.0
    return k, x_unit, y_unit, left, width, bottom, height, d0, d1


@njit(inline="always")
def _polynomials(z: float, secant: float, d0: float, d1: float) -> tuple[float, float, float]:
    """The spline's numerator and denominator, and its slope's numerator, at z in [0, 1]."""
    hump = z * (1 - z)
    return (
        secant * z**2 + d0 * hump,
        secant + (d0 + d1 - 2 * secant) * hump,
        2 * secant * hump + d0 * (1 - z) ** 2 + d1 * z**2,
    )
