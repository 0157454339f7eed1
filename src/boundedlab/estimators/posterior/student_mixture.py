"""A mixture of Student laws that stands in for a posterior, and moves that leave it unchanged."""

import math
from collections.abc import Sequence
from typing import Self

import numpy as np
from scipy import special

from boundedlab.arrays import Floats, Integers

FREEDOM = 12


class StudentMixture:
    def __init__(self, weights: Floats, centres: Floats, shapes: Sequence[Floats]) -> None:
        self.weights, self.centres, self.shapes = weights / weights.sum(), centres, shapes
        self._roots = np.linalg.cholesky(shapes)
        self._inverse_roots = np.linalg.inv(self._roots)
        self._size = size = centres.shape[1]
        constant = math.lgamma((FREEDOM + size) / 2) - math.lgamma(FREEDOM / 2)
        constant -= size / 2 * math.log(FREEDOM * math.pi)
        volumes = np.log(np.diagonal(self._roots, axis1=1, axis2=2)).sum(axis=1)
        self._constants = np.log(self.weights) + constant - volumes

    def log_density(self, points: Floats) -> Floats:
        return special.logsumexp(self._log_parts(self._distances(points)), axis=1)

    def draw(self, generator: np.random.Generator, count: int) -> Floats:
        parts = generator.choice(len(self.weights), count, p=self.weights)
        widths = np.sqrt(FREEDOM / generator.chisquare(FREEDOM, count))
        return self.centres[parts] + widths[:, None] * self._noise(generator, parts)

    def moved(self, points: Floats, lengths: Floats, generator: np.random.Generator) -> Floats:
        """A Crank-Nicolson step within each point's component. `lengths` run from 0 to 1."""
        distances, count = self._distances(points), len(points)
        odds = self._log_parts(distances) + generator.gumbel(size=distances.shape)
        parts = odds.argmax(axis=1)
        spreads = FREEDOM + distances[np.arange(count), parts]
        widths = lengths * np.sqrt(spreads / generator.chisquare(FREEDOM + self._size, count))
        kept = np.sqrt(1 - lengths**2)[:, None] * (points - self.centres[parts])
        return self.centres[parts] + kept + widths[:, None] * self._noise(generator, parts)

    def refitted(self, points: Floats, effective_size: float, rounds: int = 10) -> Self:
        """By expectation and maximisation. The last component stays as it is, as a safeguard.

        Each other one keeps its old shape, as far as noise could explain the change.
        """
        mixture, weight = self, effective_size / len(points)
        for _ in range(rounds):
            distances = mixture._distances(points)
            shares = special.softmax(mixture._log_parts(distances), axis=1) * weight
            pulls = shares * (FREEDOM + self._size) / (FREEDOM + distances)
            centres, shapes = self.centres.copy(), list(self.shapes)
            for k, count in enumerate(shares.sum(axis=0)[:-1]):
                centres[k] = (pulls[:, k] @ points + centres[k]) / (pulls[:, k].sum() + 1)
                scatter = (points - centres[k]).T * pulls[:, k] @ (points - centres[k])
                shape = (scatter + shapes[k]) / (count + 1)
                change = self._inverse_roots[k] @ (shape - shapes[k]) @ self._inverse_roots[k].T
                noise = (
                    self._size * (self._size + 1) / (count + 1) / (np.square(change).sum() + 1e-12)
                )
                shapes[k] = shape + np.clip(noise, 0.02, 1) * (shapes[k] - shape)
            weights = shares.sum(axis=0)[:-1] + 0.02 * effective_size
            weights = np.append(weights / weights.sum() * (1 - self.weights[-1]), self.weights[-1])
            mixture = type(self)(weights, centres, shapes)
        return mixture

    def extended(self, missed: Floats, weight: float) -> Self:
        """With one more component, in the midst of points that it reaches too seldom."""
        centre = missed.mean(axis=0)
        nearest = int(self._log_parts(self._distances(centre[None]))[0, :-1].argmax())
        return type(self)(
            np.r_[
                weight, self.weights[:-1] * (1 - weight / self.weights[:-1].sum()), self.weights[-1]
            ],
            np.vstack([centre, self.centres]),
            [self.shapes[nearest], *self.shapes],
        )

    def _noise(self, generator: np.random.Generator, parts: Integers) -> Floats:
        noise = generator.standard_normal((len(parts), self._size))
        for k, root in enumerate(self._roots):
            noise[parts == k] = noise[parts == k] @ root.T
        return noise

    def _distances(self, points: Floats) -> Floats:
        """Squared, to each centre: (points, components)."""
        pairs = zip(self.centres, self._inverse_roots, strict=True)
        return np.column_stack([np.square((points - at) @ by.T).sum(axis=1) for at, by in pairs])

    def _log_parts(self, distances: Floats) -> Floats:
        return self._constants - (FREEDOM + self._size) / 2 * np.log1p(distances / FREEDOM)
