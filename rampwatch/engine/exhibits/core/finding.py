"""The sentence that a page opens with. It is made of headline figures, and so carries their marks."""

from collections.abc import Callable, Sequence

from rampwatch.engine import reference
from rampwatch.engine.exhibits.core.answer import Answer
from rampwatch.engine.exhibits.core.exhibit import FIGURE, Metric
from rampwatch.engine.totals import UNKNOWN

Style = Callable[[str], str]


def sentence(found: Answer, metrics: Sequence[Metric], words: Style = str, figures: Style = str) -> str:
    """Such as "In the simulated market, 3 of 23 areas failed." Empty if no figure has anything to say."""
    clauses = [_clause(metric, words, figures) for metric in metrics if metric.says]
    if not clauses:
        return ""
    later = [f"{',' if clause.startswith('and ') else ';'} {clause}" for clause in clauses[1:]]
    text = "".join([words(_source(found)), clauses[0], *later, "."])
    return text[0].upper() + text[1:]


def small_print(metrics: Sequence[Metric]) -> str:
    """What the least complete of the sentence's figures lacks. Empty if none is marked."""
    tallies = [metric.tally for metric in metrics if metric.says and metric.tally and not metric.tally.is_complete]
    return f"Incomplete data: {max(tallies, key=lambda tally: tally.missing).why}." if tallies else ""


def _clause(metric: Metric, words: Style, figures: Style) -> str:
    if metric.value == UNKNOWN:
        return f"{words(f'“{metric.label}” is')} {figures(UNKNOWN)}"
    before, _, after = metric.says.partition(FIGURE)
    return words(before) + figures(metric.value) + words(after)


def _source(found: Answer) -> str:
    match found.view.data.source:
        case "simulated":
            return "In the simulated market, "
        case "published":
            # Where two reports have an exhibit's figures, its headline is from the later.
            report = reference.read_toml("reports.toml")[found.rows["report"].max()]
            return f"In {report['in_sentence']}, "
    return ""
