"""The noise's envelope in time, estimated so that a burst does not pass for a noisy stretch."""

from dataclasses import dataclass

import numpy as np
from scipy import fft
from scipy.ndimage import maximum_filter1d, uniform_filter1d

from skhff._base import Array, Floats, Ints, Mask
from skhff.noise.spectrum import median, power_of

SAMPLES_A_SPIKE = 50  # more frequent ones are the noise itself
_MAX_ORDER = 12
_SMOOTHER = np.bartlett(27) / np.bartlett(27).sum()
_LOUD = 4.0  # times the median local variance
_LEAST_WEIGHT = 0.1
_DRIFT_SHARE = 0.3  # of the local power; the running mean of white noise holds a twentieth
_CHANCE_LINK = 14.0  # over n; even noise averages 2, and passes this once in a thousand
_STRETCHES, _LEAST_STRETCH = 64, 8  # in a record, and samples in one
_VIOLENT, _MOST_KEPT = 10.0, 0.25  # times the median local power, and of all the power
_NOISELESS = 1e-4  # of the residual's power; the loud stretches are then only the trend's knots


@dataclass(frozen=True, eq=False)
class Envelope:
    """How the noise is spread over time.

    Attributes
    ----------
    innovations : the weighted prediction errors, at unit variance.
    weights : what turns the loud stretches down.
    turned_down : the share of the noise's power that the weights take away.
    spikes : the few samples, if any, that hold most of the noise.
    """

    innovations: Array
    weights: Floats
    turned_down: float
    spikes: Ints

    def redundancy(self, widths: Ints) -> Floats:
        """By how much uneven noise lengthens the tail of a mean over so many bins.

        It links neighbouring bins. Their squared correlations inflate the mean's variance, and
        the correlations themselves set its far tail. A test's threshold lies between the two.
        """
        energy = fft.rfft(self.innovations.astype(np.float64) ** 2)[: widths.max()]
        linked = np.append(0.0, power_of(energy[1:]) / (power_of(energy[:1]) + 1e-300))
        clear = np.where(linked > _CHANCE_LINK / self.innovations.size, np.sqrt(linked), linked)
        links = np.stack([linked, clear])
        total, moment = links.cumsum(axis=1), (links * np.arange(linked.size)).cumsum(axis=1)
        variance, tail = 1 + 2 * (total[:, widths - 1] - moment[:, widths - 1] / widths)
        return np.sqrt(variance * tail)


def fit_envelope(spectrum: Array, gaps: Mask, *, level: bool) -> Envelope:
    """The envelope of a residual of unit power; loud stretches are turned down if `level`."""
    errors = innovations(spectrum, gaps)
    spikes, weights, turned_down = dominant_spikes(errors), np.ones(gaps.size), 0.0
    if level and np.mean(errors**2) >= _NOISELESS:
        weights = quieting_weights(errors)
        turned_down = float(np.average(1 - weights**2, weights=errors**2))
    errors *= weights
    unit = (errors / np.sqrt(np.mean(errors**2) + 1e-300)).astype(np.float32)
    return Envelope(unit, weights, turned_down, spikes)


def innovations(spectrum: Array, gaps: Mask) -> Floats:
    """What an autoregression cannot predict of the residual.

    Spikes, jumps and noisy stretches stay large in it; an oscillation is predictable and drops
    out. The order minimises the BIC, counting only the samples that carry the noise: a longer
    model would fit a short noisy stretch and understate it. A filled gap holds no noise.
    """
    n = gaps.size
    covariance = fft.irfft(power_of(spectrum), n)[: min(_MAX_ORDER, n // 16) + 1]
    filters, variances = _levinson(covariance)
    series = fft.irfft(spectrum, n, norm="ortho")

    def errors(order: int) -> Floats:
        predicted = np.convolve(series, filters[order], "valid")
        return np.append(predicted[:order][::-1], predicted)  # the first samples have no past

    energy = errors(len(filters) - 1) ** 2
    neighbours = np.convolve(energy, np.ones(_MAX_ORDER) / _MAX_ORDER)[: n - 1]
    samples = np.clip(energy.sum() ** 2 / ((energy[1:] * neighbours).sum() + 1e-300), 8, n)
    bic = samples * np.log(variances) + np.arange(len(filters)) * np.log(samples)
    return np.where(gaps, 0.0, _without_drift(errors(int(np.argmin(bic)))))


def _without_drift(errors: Floats) -> Floats:
    """Take the running mean out of the stretches that it dominates.

    One autoregression serves the whole record, and the loudest stretch decides it. The trend's
    misfit then survives in the quiet stretches, and would make the noise look more even than it is.
    """
    drift = _running_mean(errors)
    return errors - drift * (_running_mean(drift**2 - _DRIFT_SHARE * errors**2) > 0)


def _running_mean(values: Floats) -> Floats:
    return np.convolve(np.pad(values, _SMOOTHER.size // 2, "symmetric"), _SMOOTHER, "valid")


def _levinson(covariance: Floats) -> tuple[list[Floats], list[float]]:
    """The prediction-error filter and its error variance at every order."""
    covariance = covariance.copy()
    covariance[0] = covariance[0] * (1 + 1e-12) + 1e-300
    filters, variances = [np.ones(1)], [covariance[0]]
    for order in range(1, covariance.size):
        last = np.append(filters[-1], 0.0)
        longer = last - last @ covariance[order::-1] / variances[-1] * last[::-1]
        variance = longer @ covariance[: order + 1]
        if not 0 < variance <= variances[-1]:  # rounding errors: the residual is wholly predictable
            break
        filters.append(longer)
        variances.append(variance)
    return filters, variances


def dominant_spikes(errors: Floats) -> Ints:
    """The samples, at most five and at most 2% of all, that hold over half of the noise's power."""
    energy = errors**2
    count = min(5, errors.size // SAMPLES_A_SPIKE)
    top = np.argpartition(-energy, count)[:count]
    if energy[top].sum() <= 0.5 * energy.sum():
        return top[:0]
    return np.sort(top[energy[top] > 0.05 * energy.sum()])


def quieting_weights(errors: Floats) -> Floats:
    """Weights that turn loud stretches down, so that they do not drown the rest of the record."""
    local = _running_mean(errors**2)
    return np.clip(np.sqrt(_LOUD * median(local) / (local + 1e-300)), _LEAST_WEIGHT, 1.0)


def calm_weights(residual: Floats) -> Floats | None:
    """Near 0 in a few stretches that dwarf all the rest, and else 1; None if there are none."""
    if (width := residual.size // _STRETCHES) < _LEAST_STRETCH:
        return None
    local = uniform_filter1d(residual**2, width)
    violent = local > _VIOLENT * median(local)
    if not violent.any():
        return None
    weights = 1 - uniform_filter1d(1.0 * maximum_filter1d(violent, 2 * width), width)
    kept = np.average(weights**2, weights=residual**2)
    return weights if kept < _MOST_KEPT and weights.mean() > 0.5 else None
