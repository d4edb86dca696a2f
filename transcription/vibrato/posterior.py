"""The model's Bayesian posterior under white noise of unknown power.

Given the vibrato's rate, the phase is linear in the shape and the posterior is close to normal.
So the rate is summed over a grid, and all else is integrated by Laplace's method. Unlike a
Markov chain, that has no convergence to watch.
"""

from dataclasses import dataclass

import numpy as np

from transcription.frames import Floats
from transcription.vibrato.model import Tone, first_guess, tried_rates

DEVIATION_SHARE = 0.05  # the prior's standard deviation of a and b, over f0: about 85 cents
NEWTON_STEPS = 4
GRID, ZOOMS = 25, 6
NEGLIGIBLE = 10.0  # rates whose log odds are this far below the best are dropped
LEAST_NOISE = 1e-10  # share of the sound's power, so that a noiseless tone still has a posterior
DRAWS, SEED = 20_000, 0


@dataclass(frozen=True)
class _ShapePosterior:
    shape: Floats
    covariance: Floats
    evidence: float  # the log marginal likelihood


def posterior_draws(tone: Tone, phase: Floats, trust: Floats) -> tuple[Floats, Floats]:
    """Draw rates (DRAWS,) and shapes (DRAWS, 3) from the posterior, given a measured phase."""
    rates = tried_rates(tone)
    guesses = [first_guess(tone, rate, phase, trust)[0] for rate in rates]
    for _ in range(ZOOMS):
        fits = [_fit_shape(tone, *pair) for pair in zip(rates, guesses, strict=True)]
        grid, evidence = rates, np.array([fit.evidence for fit in fits])
        likely = np.flatnonzero(evidence > evidence.max() - NEGLIGIBLE)
        if len(likely) > GRID // 2:
            break
        rates = np.linspace(
            grid[max(likely[0] - 1, 0)], grid[min(likely[-1] + 1, len(grid) - 1)], GRID
        )
        guesses = [fits[np.abs(grid - rate).argmin()].shape for rate in rates]

    random, chances = np.random.default_rng(SEED), np.exp(evidence - evidence.max())
    chances = (chances[:-1] + chances[1:]) / 2
    cell = random.choice(len(chances), DRAWS, p=chances / chances.sum())
    along = random.random(DRAWS)
    # The means are interpolated, as the shape may differ between grid points by more than its
    # spread.
    means = np.array([fit.shape for fit in fits])
    roots = np.linalg.cholesky(np.array([fit.covariance for fit in fits]))
    shapes = means[cell] + along[:, None] * (means[cell + 1] - means[cell])
    shapes += (roots[cell] @ random.standard_normal((DRAWS, 3, 1)))[..., 0]
    return grid[cell] + along * (grid[1] - grid[0]), shapes


def _fit_shape(tone: Tone, rate: float, shape: Floats) -> _ShapePosterior:
    samples, terms = tone.samples, tone.phase_terms(rate)
    prior = np.diag([0, 1, 1]) / (DEVIATION_SHARE * shape[0]) ** 2
    numbers = np.arange(1, tone.partials + 1)
    for _ in range(NEWTON_STEPS):
        waves = tone.waves(terms @ shape)
        basis = waves.view(float)
        inverse = np.linalg.pinv(basis.T @ basis, hermitian=True)
        heights = inverse @ (basis.T @ samples)
        residual = samples - basis @ heights
        noise = (residual @ residual + LEAST_NOISE * samples @ samples) / (
            len(samples) - len(heights) - 3
        )
        slopes = (waves @ (1j * numbers * heights.view(complex).conj())).real[:, None] * terms
        slopes -= basis @ (inverse @ (basis.T @ slopes))
        covariance = np.linalg.inv(slopes.T @ slopes / noise + prior)
        evidence = (
            np.linalg.slogdet(covariance)[1] - len(samples) * np.log(noise) - shape @ prior @ shape
        ) / 2
        shape = shape + covariance @ (slopes.T @ residual / noise - prior @ shape)
    return _ShapePosterior(shape, (covariance + covariance.T) / 2, float(evidence))
