"""The test of one signal by the published procedure."""

import numpy as np

from skhff.detect.options import Options
from skhff.detect.parts import split
from skhff.paper.features import amplitude_spectrum, check_m, peak_features, smooth
from skhff.paper.null import WhiteNull, choose_m, pvalue_proxy
from skhff.procedures.fields import peak_fields, shared_fields, untested_peak_fields
from skhff.results.hff import HFFResult
from skhff.signal.record import Record
from skhff.significance.runner import Runner


def test_as_published(options: Options, record: Record, runner: Runner) -> HFFResult:
    if record.moments is not None:
        raise ValueError(
            'method="paper" needs evenly spaced samples: its spectrum, its trend and its noise '
            'level are defined on a grid. Use method="calibrated" for uneven time.'
        )
    parts = split(record, options)
    if parts.obstacle:
        runner.skip(options.plan)
        return HFFResult(**untested_peak_fields(record, parts, options))
    n, sigma = record.y.size, parts.white.sigma if parts.white else 0.0
    given = options.m if isinstance(options.m, tuple) else (options.m,)
    m = choose_m(parts.filled, None if options.m == "auto" else [check_m(m, n) for m in given])
    spectrum = smooth(amplitude_spectrum(parts.filled), m)
    features = peak_features(spectrum, m)
    experiment = WhiteNull(parts.trend, sigma, m, parts.gaps, features.D)
    table, null = runner.simulate(experiment, options.plan)
    null_G = table[:, 1].astype(np.int32)
    return HFFResult(
        **shared_fields(record, parts, options, (m + 1, n // 2 - m)),
        **peak_fields(features, features.peak, m, record, options),
        pvalue=pvalue_proxy(features.G, features.D, null_G, null.statistic),
        statistic=features.D,
        sigma=sigma,
        warnings=options.notes,
        null=null,
        spectrum=spectrum,
        background=smooth(np.hypot(amplitude_spectrum(parts.trend), 2 * sigma / n**0.5), m),
        null_G=null_G,
        null_D=null.statistic,
        oscillation=record.as_given(np.zeros(n), (0, 0)),
    )
