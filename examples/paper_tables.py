"""Rerun the paper's two simulation tables, and print them beside the published values.

    python examples/paper_tables.py [--quick]

Each signal is tested with the paper's m and with the rule for m; then once more with the paper's
m, after subtracting the line through the true trend's ends.
"""

import sys

import numpy as np

from skhff import HFFeatureTest
from skhff.datasets import make_lennard_jones

N = 50 if "--quick" in sys.argv else 20_000
C_A = 0.05
# sigma / c_a: m, G in Hz, and the p-value proxy, as published.
PUBLISHED = {
    "True trend": {
        0.1: (6, 2.069e-3, 5e-5),
        0.5: (6, 2.044e-3, 5e-5),
        1: (6, 2.145e-3, 5e-5),
        2: (6, 1.943e-3, 5e-5),
        10: (24, 8.437e-2, 0.4023),
    },
    "Estimated trend": {
        0.1: (3, 2.095e-3, 5e-5),
        0.5: (3, 2.095e-3, 5e-5),
        1: (3, 2.044e-3, 5e-5),
        2: (3, 2.12e-3, 5e-5),
        10: (18, 1.181e-1, 0.0532),
    },
}

for title, table in PUBLISHED.items():
    print(f"\n### {title}\n")
    print("| sigma | Published | Ours, their m | Ours, the rule for m | Their m, ends joined |")
    print("| --- " * 5 + "|")
    for ratio, published in table.items():
        data = make_lennard_jones(sigma=ratio * C_A, random_state=0)
        ends = np.linspace(data.trend[0], data.trend[-1], data.time.size)
        cells = [published]
        for m, line in [(published[0], 0), ("auto", 0), (published[0], ends)]:
            null = {"trend": data.trend - line, "noise": ratio * C_A}
            if title == "Estimated trend":  # the authors' lambda is for a signal scaled to [0, 1]
                null = {"lam": 301 * np.ptp(data.y)}
            test = HFFeatureTest(method="paper", m=m, fs=data.fs / 3600, n_simulations=N, **null)
            table = test.set_params(random_state=0, n_jobs=-1).fit([data.y - line]).to_frame()
            cells.append(next(table[["m", "G_frequency", "pvalue"]].itertuples(index=False)))
        shown = " | ".join(f"{m}; {1000 * G:.2f}; {proxy:.2g}" for m, G, proxy in cells)
        print(f"| {ratio} c_a | {shown} |")
