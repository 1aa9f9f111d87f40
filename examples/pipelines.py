"""skhff inside scikit-learn: grid searches, feature unions, and a search that pays for itself."""

from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import GridSearchCV, cross_val_score
from sklearn.pipeline import Pipeline, make_pipeline, make_union
from sklearn.preprocessing import StandardScaler

from skhff import (
    HFFeatureSearch,
    HFFeatureTest,
    L1TrendFilter,
    PeakFeatures,
    SpectralSmoother,
    WaveletNoiseEstimator,
    datasets,
)

X, labels = datasets.make_batch(24, 512, random_state=0)
test = HFFeatureTest(n_simulations=199, random_state=0)

grid = {"test__m": [1, 4], "test__lam": [10, 100]}
tuned = GridSearchCV(Pipeline([("test", test)]), grid, cv=2).fit(X)
print("Settings with the most evidence (do not report their p-values):", tuned.best_params_)

steps = L1TrendFilter(output="residual"), SpectralSmoother(), PeakFeatures()
classifier = make_pipeline(*steps, StandardScaler(), LogisticRegression())
grid = {"l1trendfilter__lam": [1, 10], "spectralsmoother__m": [1, 3]}
print("Accuracy from G and D:", GridSearchCV(classifier, grid, cv=3).fit(X, labels).best_score_)

union = make_union(WaveletNoiseEstimator(), test)
classifier = make_pipeline(union, StandardScaler(), LogisticRegression())
print("Accuracy from sigma, G, D and p:", cross_val_score(classifier, X, labels, cv=2).mean())

detrended = make_pipeline(L1TrendFilter(output="residual"), test).fit(X)
print("Agreement after detrending first:", (detrended.predict(X) == labels).mean())

search = HFFeatureSearch(test, {"m": [0, 1, 4], "lam": [10, 100]}).fit(X[labels == 1][:1])
print("Best for one signal:", search.best_params_, "with corrected p =", search.pvalue_[0])
