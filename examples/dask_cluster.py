"""Test a plate on a Dask cluster, through joblib. Needs the `dask` extra.

For several machines, replace LocalCluster by your own cluster; every worker needs skhff.
"""

import joblib
from dask.distributed import Client, LocalCluster

from skhff import HFFeatureTest, datasets

if __name__ == "__main__":
    X, _ = datasets.make_batch(96, 1000, random_state=0)
    with (
        LocalCluster(n_workers=2, host="127.0.0.1", dashboard_address=None) as cluster,
        Client(cluster),
        joblib.parallel_config(backend="dask"),
    ):
        test = HFFeatureTest(random_state=0, n_jobs=-1).fit(X)
    print(f"{(test.qvalue_ <= 0.05).sum()} of {len(X)} wells oscillate")
