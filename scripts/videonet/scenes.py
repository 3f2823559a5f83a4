"""Moving scenes, and what a shuffled shutter records of them.

A scene is a function of place and time, so a snapshot costs no more to draw than one frame.
Places are complex numbers, x + iy. Time runs over STEPS steps during the readout.
"""
from typing import NamedTuple

import cv2
import numpy as np
from numpy.random import Generator

from .materials import OUTLINE, TEXTURE, log_uniform, outline, texture

STEPS = 32
TICKS = 8  # in a step; paths are tabulated at ticks
CLOCK = np.arange(STEPS * TICKS + 1, dtype=np.float32) / TICKS - STEPS / 2
PAPER_LATTICE = 256, 39, 7  # scan lines, and the steps down and across of Vera et al. 2022
TARGETS = 3  # frames of each scene that the network is asked for


class Example(NamedTuple):
    snapshot: np.ndarray  # rows x columns
    times: np.ndarray  # of each pixel, in steps
    velocity: np.ndarray  # 2 x rows x columns, of each pixel at its time, in pixels per step
    instants: np.ndarray  # TARGETS times
    truth: np.ndarray  # TARGETS x rows x columns


def direction(rng: Generator) -> complex:
    return complex(np.exp(2j * np.pi * rng.random()))


def path(rng: Generator, speed: float) -> np.ndarray:
    """Returns a course from 0 at mid-readout, which may curve, swing or bounce."""
    course = speed * direction(rng) * CLOCK + speed * rng.normal(0, 0.02) * direction(rng) * CLOCK ** 2
    if rng.random() < 0.4:
        rate = log_uniform(rng, 0.06, 0.4)
        swing = np.sin(rate * CLOCK + rng.uniform(0, 7)) * speed / rate * direction(rng)
        course = course * rng.random() + swing * rng.uniform(0.2, 1)
    if rng.random() < 0.08:
        course += np.abs(CLOCK - rng.uniform(-12, 12)) * speed * direction(rng) / 2
    return course - course[len(course) // 2]


def lookup(image: np.ndarray, at: np.ndarray, border: int) -> np.ndarray:
    return cv2.remap(image, at.astype(np.complex64, copy=False)[..., None].view(np.float32), None, cv2.INTER_LINEAR, borderMode=border)


def move(rng: Generator, place: np.ndarray, tick: np.ndarray, course: np.ndarray, speed: float, reach: float) -> tuple[np.ndarray, np.ndarray]:
    """Returns where each place lies on a body that travels, turns, nears and bends, and its velocity there."""
    turn = rng.normal(0, 0.6) * (rng.random() < 0.6) * path(rng, speed / reach).real
    pose = 1j * (turn + rng.uniform(0, 7) * (rng.random() < 0.6)) + np.clip(rng.normal(0, 0.12) * speed / reach, -0.03, 0.03) * CLOCK
    centre, drift, spin, unturn = (table.astype(np.complex64).take(tick) for table in
                                   (course, np.gradient(course) * TICKS, np.gradient(pose) * TICKS, np.exp(-pose)))
    offset = place - centre
    body, velocity = offset * unturn, drift + spin * offset
    for _ in range(rng.choice([0, 1, 2, 3], p=[0.35, 0.2, 0.25, 0.2]) if speed else 0):
        wave, rate = log_uniform(rng, 0.025, 0.25), log_uniform(rng, 0.04, 0.4)
        bend = min(0.6 / wave, speed / rate) * rng.uniform(0.2, 1) * direction(rng)
        phase = (body * (wave * direction(rng))).real + (rate * CLOCK + rng.uniform(0, 7)).take(tick)
        body += bend * np.sin(phase)
        velocity -= bend * rate * np.cos(phase) * unturn.conj()
    return body, velocity


def scan_times(rng: Generator, side: int, upright: bool) -> np.ndarray:
    """Returns each pixel's share of the readout under a random shuffle or a lattice.

    On an upright lattice time rises downwards and rightwards, and faster downwards. Many of those are
    the paper's, which is the hardest kind: its time changes so slowly that level edges pass for flicker.
    """
    kind = rng.random()
    if kind < 0.15:
        return rng.random((side, side))
    lines = int(rng.integers(64, 1025))
    a, b = rng.integers(1, lines, (2, int(log_uniform(rng, 8, 200)), 1))
    dy, dx = (d.ravel()[8:] for d in np.mgrid[0:8, -7:8])
    lag = np.abs((a * dy + b * dx + lines // 2) % lines - lines // 2) * log_uniform(rng, 64, 512) / lines
    best = np.argmax((dy ** 2 + dx ** 2 + lag ** 2).min(1))
    down, across = int(a[best, 0]), int(b[best, 0]) * (kind < 0.98)
    if upright and 0.6 < kind < 0.98:
        lines, down, across = PAPER_LATTICE
    if upright:
        across, down = sorted(min(step, lines - step) for step in (down, across))
    y, x = np.indices((side, side))
    return (down * y + across * x + rng.integers(lines)) % lines / lines


class Studio:
    """A stock of textures and outlines, and the scenes made of them."""

    def __init__(self, rng: Generator, stock: int) -> None:
        self.textures = [texture(rng) for _ in range(stock)]
        self.outlines = [outline(rng) for _ in range(stock)]

    def paint(self, rng: Generator, body: np.ndarray, tick: np.ndarray, contrast: float, change: float) -> np.ndarray:
        """Returns a surface, which turns into another at the rate change."""
        def pattern() -> np.ndarray:
            at = body * log_uniform(rng, 0.6, 2) + complex(*rng.uniform(0, TEXTURE, 2))
            return lookup(self.textures[rng.integers(len(self.textures))], at, cv2.BORDER_REFLECT)

        surface = pattern()
        if change:
            angle = (change * CLOCK).take(tick)
            surface = surface * np.cos(angle) + pattern() * np.sin(angle)
        return rng.uniform(0.05, 0.9) + contrast * surface

    def draw(self, rng: Generator, place: np.ndarray, tick: np.ndarray, side: int) -> tuple[np.ndarray, np.ndarray]:
        """Returns the light and the velocity of a new scene at the given places and ticks."""
        shake = log_uniform(rng, 0.06, 2.5) if rng.random() < 0.55 else 0
        camera = path(rng, shake)
        body, velocity = move(rng, place, tick, camera + side * (0.5 + 0.5j), shake * rng.random(), 100)
        light = self.paint(rng, body, tick, log_uniform(rng, 0.015, 0.25), log_uniform(rng, 0.002, 0.03) * (rng.random() < 0.15))
        pace, focus = log_uniform(rng, 0.3, 3.5), log_uniform(rng, 1, 2.5)
        group = path(rng, pace) * (rng.random() < 0.5)  # the parts of one figure travel together
        for _ in range(rng.integers(1, 3 + side // 24)):
            speed = pace * log_uniform(rng, 0.3, 1.6) * (rng.random() < 0.88)
            course = complex(*rng.uniform(0, side, 2)) + camera + (path(rng, speed) + group) * (speed > 0)
            size = log_uniform(rng, 0.25, 1.5)
            body, moving = move(rng, place, tick, course, speed, 15 + 35 * size)
            depth = size * lookup(self.outlines[rng.integers(len(self.outlines))], body / size + OUTLINE * (0.5 + 0.5j), cv2.BORDER_REPLICATE)
            if rng.random() < 0.12:  # a shadow
                light *= 1 - rng.uniform(0.1, 0.6) * np.clip(0.5 + depth / log_uniform(rng, 2, 16), 0, 1)
                continue
            surface = self.paint(rng, body, tick, log_uniform(rng, 0.02, 0.3), speed * log_uniform(rng, 0.01, 0.1) * (rng.random() < 0.35))
            if rng.random() < 0.4:  # a lit or shaded rim
                surface += rng.normal(0, 0.2) * np.exp(-np.abs(depth) / log_uniform(rng, 1, 8))
            cover = np.clip(0.5 + depth / (focus * rng.uniform(1, 1.5) + speed * rng.uniform(0, 0.7)), 0, 1)
            light += cover * min(1, rng.uniform(0.3, 6)) * (surface - light)
            velocity = np.where(cover > 0.3, moving, velocity)
        if rng.random() < 0.15:  # lamps flicker
            light *= (1 + log_uniform(rng, 0.003, 0.04) * np.sin(log_uniform(rng, 0.1, 2.5) * CLOCK + rng.uniform(0, 7))).take(tick)
        return np.clip(light, 0, 1) * log_uniform(rng, 0.5, 1), velocity

    def example(self, rng: Generator, side: int, upright: bool) -> Example:
        """Returns a snapshot, its scan lines grouped into STEPS frames or not at all, and some true frames."""
        exact = (scan_times(rng, side, upright) * STEPS * TICKS).astype(np.intp)
        told, instants = exact, rng.integers(STEPS * TICKS, size=TARGETS)
        if rng.random() < 0.8:
            told, instants = (t // TICKS * TICKS + TICKS // 2 for t in (exact, instants))
        tick = np.concatenate([exact if rng.random() < 0.25 else told, *(np.full((side, side), t) for t in instants)])
        y, x = np.indices(tick.shape)
        light, velocity = self.draw(rng, (x + 1j * (y % side)).astype(np.complex64), tick, side)
        noise = log_uniform(rng, 0.001, 0.01) if rng.random() < 0.9 else log_uniform(rng, 0.01, 0.04)
        snapshot = light[:side] + noise * rng.standard_normal((side, side), np.float32)
        parts = snapshot, told / TICKS, [velocity[:side].real, velocity[:side].imag], instants / TICKS, light[side:].reshape(-1, side, side)
        return Example(*(np.asarray(part, np.float32) for part in parts))
