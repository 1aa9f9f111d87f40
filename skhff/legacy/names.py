"""The class that opens each name in a pickle of an earlier release."""

from skhff.design.screening.design import Design, Scale
from skhff.design.screening.prior import Prior
from skhff.design.screening.screen import Null
from skhff.detect.options import Options
from skhff.model.envelope import Course
from skhff.model.fit import Wave
from skhff.paper.features import HFFeatures
from skhff.results.bursts import Burst, BurstResult
from skhff.results.comparison import Comparison, Difference
from skhff.results.hff import HFFResult, Thresholds
from skhff.results.measures import Measures
from skhff.results.rhythm import Rhythm, Track, _Fit
from skhff.results.screen import ScreenResult
from skhff.significance.cloud import Cloud
from skhff.significance.runner import Plan
from skhff.significance.sample import NullSample

OLD_NAMES: dict[str, dict[str, type]] = {
    "evidence.features": {"HFFeatures": HFFeatures},
    "evidence.scope": {"Cloud": Cloud},
    "inference.groups.result": {"Comparison": Comparison, "Difference": Difference},
    "inference.groups.signals": {"Measures": Measures},
    "inference.options": {"Options": Options},
    "inference.results": {
        "Burst": Burst,
        "BurstResult": BurstResult,
        "HFFResult": HFFResult,
        "Thresholds": Thresholds,
    },
    "inference.rhythm": {"Rhythm": Rhythm, "Track": Track, "_Fit": _Fit},
    "inference.screening.design": {"Design": Design, "Scale": Scale},
    "inference.screening.prior": {"Prior": Prior},
    "inference.screening.result": {"ScreenResult": ScreenResult},
    "inference.screening.screen": {"Null": Null},
    "measure.course": {"Course": Course},
    "measure.fit": {"Wave": Wave},
    "null.runner": {"NullSample": NullSample, "Plan": Plan},
    "statistic.calibrated": {"Cloud": Cloud},
    "statistic.features": {"HFFeatures": HFFeatures},
}
