"""Generated textures and outlines, from which the training scenes are cut."""
import cv2
import numpy as np
from numpy.random import Generator

TEXTURE = 384  # side of a texture, in texels
OUTLINE = 192  # side of an outline's distance map


def log_uniform(rng: Generator, low: float, high: float) -> float:
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def clouds(rng: Generator, side: int, slope: float, stretch: float = 1) -> np.ndarray:
    """Returns noise of unit variance whose amplitude falls as frequency ** -slope."""
    frequency = np.hypot(np.fft.fftfreq(side, 1)[:, None] * stretch, np.fft.rfftfreq(side, 1)) + 2 / side
    noise = np.fft.irfft2(np.fft.rfft2(rng.standard_normal((side, side))) * frequency ** -slope)
    return ((noise - noise.mean()) / noise.std()).astype(np.float32)


def draw_leaf(rng: Generator, canvas: np.ndarray, kind: int, centre: np.ndarray, radius: float, grey: int) -> None:
    """Draws an ellipse, a triangle, an upright box or a stroke."""
    corners = (centre + rng.normal(0, radius, (3, 2))).astype(np.int32)
    if kind == 0:
        axes = (2 * radius, 2 * radius * rng.uniform(0.3, 1))
        cv2.ellipse(canvas, (tuple(centre), axes, rng.uniform(0, 180)), grey, -1)
    elif kind == 1:
        cv2.fillConvexPoly(canvas, corners, grey)
    elif kind == 2:
        cv2.rectangle(canvas, corners[0].tolist(), corners[1].tolist(), grey, -1)
    else:
        cv2.polylines(canvas, [corners], False, grey, int(1 + radius * rng.uniform(0, 0.2)))


def dead_leaves(rng: Generator) -> np.ndarray:
    """Returns overlapping shapes of all sizes, which have the statistics of photographs (Lee et al. 2001)."""
    side = 2 * TEXTURE
    canvas = np.full((side, side), 128, np.uint8)
    count = int(log_uniform(rng, 40, 1200))
    kinds = rng.choice(4, count, p=rng.dirichlet([0.6] * 4))
    radii = np.minimum(0.3 * side / np.sqrt(count * rng.uniform(1e-4, 1, count)) * rng.uniform(1, 2.5), side / 2)
    for kind, radius in zip(kinds, np.sort(radii)[::-1] * rng.uniform(0.5, 1.5, count)):
        draw_leaf(rng, canvas, kind, rng.uniform(0, side, 2), radius, int(np.clip(rng.normal(128, 50), 0, 255)))
    return (cv2.resize(canvas, (TEXTURE, TEXTURE), interpolation=cv2.INTER_AREA).astype(np.float32) - 128) / 50


def texture(rng: Generator) -> np.ndarray:
    """Returns a surface of about unit variance: edges, shading, and patches of grain or stripes."""
    kind = rng.random()
    shading = clouds(rng, TEXTURE, rng.uniform(1.6, 2.8), log_uniform(rng, 0.3, 3))
    if kind < 0.7:
        surface = dead_leaves(rng) + rng.uniform(0.1, 0.8) * shading
    elif kind < 0.85:
        surface = np.tanh(np.sin(shading * rng.uniform(1, 5)) * log_uniform(rng, 1, 8)) + 0.5 * shading  # folds and glints
    else:
        surface = shading
    grain = clouds(rng, TEXTURE, rng.uniform(0.4, 1.5), log_uniform(rng, 0.2, 5))
    if rng.random() < 0.15:
        grain = np.sin(np.arange(TEXTURE, dtype=np.float32) * log_uniform(rng, 0.2, 1.5) + shading * rng.uniform(0, 4))
    surface += log_uniform(rng, 0.03, 0.7) * grain * np.clip(0.5 + clouds(rng, TEXTURE, 2.2), 0, 1)
    surface = cv2.GaussianBlur(surface, (0, 0), log_uniform(rng, 0.35, 1.6))
    return (surface - surface.mean()) / surface.std()


def outline(rng: Generator) -> np.ndarray:
    """Returns the distance inside (positive) a blob, a jointed figure, a spray or a few solids."""
    side = 2 * OUTLINE
    canvas = np.zeros((side, side), np.uint8)
    middle = np.full(2, side / 2)
    kind = rng.random()
    if kind < 0.3:
        radius = np.hypot(*(np.indices((side, side)) - side / 2)) / side
        canvas[rng.uniform(0.02, 0.12) * clouds(rng, side, rng.uniform(2, 3)) + rng.uniform(0.15, 0.3) > radius] = 1
    elif kind < 0.6:
        for _ in range(rng.integers(1, 6)):
            joint, width = middle + rng.normal(0, 12, 2), log_uniform(rng, 8, 80)
            for _ in range(3):
                end = np.clip(joint + rng.normal(0, 55, 2), 45, side - 45)
                cv2.line(canvas, joint.astype(int).tolist(), end.astype(int).tolist(), 1, int(width))
                joint, width = end, max(3, width * rng.uniform(0.5, 1))
    elif kind < 0.72:
        for _ in range(rng.integers(3, 30)):
            draw_leaf(rng, canvas, 0, middle + rng.normal(0, 70, 2), log_uniform(rng, 4, 24), 1)
    else:
        for _ in range(rng.integers(1, 4)):
            draw_leaf(rng, canvas, rng.choice([0, 0, 1, 2, 3]), middle + rng.normal(0, 25, 2), rng.uniform(40, 110), 1)
    cv2.rectangle(canvas, (0, 0), (side - 1, side - 1), 0, 16)
    inside, outside = (cv2.distanceTransform(part, cv2.DIST_L2, 5).clip(0, side) for part in (canvas, 1 - canvas))
    return cv2.resize(cv2.GaussianBlur(inside - outside, (0, 0), 1.5), (OUTLINE, OUTLINE), interpolation=cv2.INTER_AREA) / 2
