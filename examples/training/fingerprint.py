"""Name the simulator by its code, so that weights can say which one made them."""

import hashlib
import tokenize
from pathlib import Path

import skhff.simulate

_MEANINGFUL = tokenize.NAME, tokenize.NUMBER, tokenize.OP


def fingerprint(folder: Path = Path(skhff.simulate.__path__[0])) -> str:
    """Comments, docstrings and the breaking of lines do not count."""
    words = []
    for path in sorted(folder.glob("*.py")):
        with path.open("rb") as file:
            tokens = tokenize.tokenize(file.readline)
            words += [t.string for t in tokens if t.type in _MEANINGFUL and t.string != ","]
    return hashlib.sha256(" ".join(words).encode()).hexdigest()[:8]
