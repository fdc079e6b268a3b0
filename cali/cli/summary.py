"""What a run says on the terminal once it is done."""

from collections.abc import Iterator
from pathlib import Path

from cali.cli.episodes import cause_summary, log_summary
from cali.cli.findings import graph_caveat, shared_causes, summary
from cali.cli.outputs import Outcome
from cali.cli.request import Prepared
from cali.cli.terminal import Terminal
from cali.results.explanation import Explanation
from cali.results.log import LogExplanation
from cali.results.wording import counted

EXAMPLES_CONSIDERED = 100  # the summary shows the worst of each kind among these


def say_results(
    job: Prepared, explanation: Explanation, listing: dict[Path, str], terminal: Terminal
) -> None:
    from cali.report import evidence

    model = job.estimator
    if isinstance(explanation, LogExplanation):
        _say(log_summary(model, explanation), terminal)
        if explanation.episodes.empty and job.training is job.frame:
            terminal.say(
                "A fault that fills much of a log can pass for normal. --reference compares the "
                "log with a healthy period."
            )
    else:
        _summarise(explanation, evidence(model, explanation, EXAMPLES_CONSIDERED), terminal)
    if job.asks_for_causes:
        _say(cause_summary(explanation, job.target), terminal)
    if explanation.graph_learned:
        terminal.say()
        terminal.say(graph_caveat(explanation.graph, isinstance(explanation, LogExplanation)))
    if listing:
        terminal.say()
        width = max(len(str(path)) for path in listing)
        for path, meaning in listing.items():
            terminal.say(f"{path!s:<{width}}  {meaning}")


def tell_outcomes(outcomes: list[Outcome], terminal: Terminal) -> None:
    if neutralised := sum(count for count in outcomes if isinstance(count, int)):
        terminal.note(
            f"{counted(neutralised, 'cell')} of the CSV output got a leading apostrophe, because "
            "a spreadsheet would run text that starts with = + - or @ as a formula."
        )
    for notes in outcomes:
        for note in notes if isinstance(notes, list) else ():
            terminal.note(note)


def _say(lines: Iterator[str], terminal: Terminal) -> None:
    terminal.say()
    terminal.say(next(lines), "bold")
    for line in lines:
        terminal.say(line)


def _summarise(explanation: Explanation, sentences: list[str], terminal: Terminal) -> None:
    _say(summary(explanation), terminal)
    if lines := list(shared_causes(explanation)):
        _say(iter(lines), terminal)
    if sentences:
        terminal.say()
        terminal.say("For example:")
    varied = explanation.findings.head(len(sentences)).drop_duplicates("kind")
    for rank, label in varied["row"].items():
        terminal.say(f"  {explanation.scores.index.name} {label}: {sentences[rank]}")
