"""The class that opens each name in a pickle of an earlier release."""

from skhff.legacy.pieces import Piece
from skhff.legacy.results import OldHFFResult, OldRhythm
from skhff.paper.features import HFFeatures
from skhff.results.bursts import Burst, BurstResult
from skhff.results.comparison import Comparison, Difference
from skhff.results.hff import Thresholds
from skhff.results.measures import Measures
from skhff.results.rhythm import Track
from skhff.results.screen import ScreenResult
from skhff.significance.cloud import NullCloud
from skhff.significance.sample import NullSample

OLD_NAMES: dict[str, dict[str, type]] = {
    "evidence.features": {"HFFeatures": HFFeatures},
    "evidence.scope": {"Cloud": NullCloud},
    "inference.groups.result": {"Comparison": Comparison, "Difference": Difference},
    "inference.groups.signals": {"Measures": Measures},
    "inference.options": {"Options": Piece},
    "inference.results": {
        "Burst": Burst,
        "BurstResult": BurstResult,
        "HFFResult": OldHFFResult,
        "Thresholds": Thresholds,
    },
    "inference.rhythm": {"Rhythm": OldRhythm, "Track": Track, "_Fit": Piece},
    "inference.screening.design": {"Design": Piece, "Scale": Piece},
    "inference.screening.prior": {"Prior": Piece},
    "inference.screening.result": {"ScreenResult": ScreenResult},
    "inference.screening.screen": {"Null": Piece},
    "measure.course": {"Course": Piece},
    "measure.fit": {"Wave": Piece},
    "null.runner": {"NullSample": NullSample, "Plan": Piece},
    "statistic.calibrated": {"Cloud": NullCloud},
    "statistic.features": {"HFFeatures": HFFeatures},
}
