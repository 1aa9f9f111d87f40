"""The command's messages, with the page's controls in place of its flags."""

import re

_CONTROLS = {
    "period": "Known period", "period_range": "Periods", "band": "Periods",
    "min_frequency": "Periods", "time_range": "From and to", "signals": "the selection",
    "groups": "Groups from", "factors": "Groups from", "group_pattern": "Assign", "dose": "Dose",
    "subjects": "Subjects", "blocks": "Blocks", "reference": "Reference", "event": "Event",
    "covariates": "Covariate", "pairs": "Pairs by column", "pair_pattern": "Pairs by name",
    "channels": "Sides from", "layout": "Layout", "samples": "Sample sheet", "m": "Smoothing m",
    "quantities": "Quantities", "method": "Method", "tracks": "the Tracks download",
    "signals_in": "Signals are in", "time": "Time column", "time_format": "Time format",
    "time_unit": "Unit of time", "fs": "Samples a unit", "id": "Column of names",
    "columns": "Columns to read", "sep": "Separator", "decimal": "Decimal mark",
    "encoding": "Encoding", "na_values": "Missing mark", "sheet": "Sheet", "table": "Table",
}  # fmt: skip
_PHRASES = {
    r"Use rhythm\.track, or --tracks\.": "See its plot, or the Tracks download.",
    r"'skhff (\w+) FILE[^']*'": r"the analysis \1",
    r" See 'skhff \w+ --help'\.": "",
    r"^argument ": "",
    r"The table shows the \d+ clearest rows\..*": "",
    r" To test a slower wiggle, set --min-frequency\.": "",
    r"Raise --n-simulations to (\d+)": r"Run the command below, with --n-simulations \1",
    r"\b([Ss]et|[Ww]iden the) band\b": r"\1 range under Periods",
}
_OPTIONS = r"the ((?:\w+(?:, | and | or ))*\w+) options?\b"
_QUOTED = r"(?<!\w)'([^']*)'|\"([^\"]*)\""


def for_page(text: str) -> str:
    """What stands in quotes is the user's own, and stays."""
    for pattern, words in _PHRASES.items():
        text = re.sub(pattern, words, text)

    def control(match: re.Match[str]) -> str:
        if match[3]:
            return _named(match[3].replace("-", "_"), match[0])
        return re.sub(r"\w+", lambda m: _named(m[0], m[0]), match[4]) if match[4] else match[0]

    return re.sub(rf"{_QUOTED}|(?<!\S)--([a-z][a-z-]*)|{_OPTIONS}", control, text)


def _named(option: str, otherwise: str) -> str:
    label = _CONTROLS.get(option, "")
    return f"“{label}”" if label[:1].isupper() else label or otherwise


def asked_in(message: str) -> list[str]:
    """The options that a message names."""
    words = (word for some in re.findall(_OPTIONS, message) for word in re.findall(r"\w+", some))
    return [word for word in words if word in _CONTROLS and word != "samples"]


def answers_in(message: str, option: str) -> list[str]:
    """Those of the things that it quotes, or numbers, that could be the option's value."""
    if option == "table":
        return re.findall(r"\b(\d+): (?:from )?lines?", message)
    quoted = list(dict.fromkeys(map("".join, re.findall(_QUOTED, message))))
    formats = [text for text in quoted if re.search(r"%[a-zA-Z]|^[hm]+:[ms]+", text)]
    return formats if option == "time_format" else [t for t in quoted if t not in formats]
