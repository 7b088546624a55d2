"""The count and the time left, on a clock that the tests set."""

import io
import sys
import threading

from rich.console import Console

from verichase.cli import progress
from verichase.cli.progress import Tracker, progress_bar


def lines(reports, seconds):
    """By second, the lines of a run that makes these reports, which are given by second too."""
    now = 0
    tracker, printed = Tracker(lambda: now), {}
    for now in range(seconds + 1):
        if now in reports:
            tracker(*reports[now])
        if line := tracker.line_if_due():
            printed[now] = line.removeprefix("verichase: ").rstrip()
    return printed


def test_a_long_stage_tells_its_count_and_the_time_left():
    assert lines({second: ("chasing", 100 * second, 9000) for second in range(25)}, 25) == {
        10: "chasing: 1,000 of 9,000, about 0:01:20 left",
        20: "chasing: 2,000 of 9,000, about 0:01:10 left",
    }


def test_each_stage_has_its_own_pace_and_one_without_a_count_has_no_estimate():
    reports = {0: ("chasing", 0, 4), 5: ("chasing", 3, 4), 6: ("checking a", 0, 4)}
    reports |= {9: ("checking b", 1, 4), 17: ("writing", 0, 1)}
    assert lines(reports, 27) == {
        16: "checking b: 1 of 4, about 0:00:30 left",
        27: "writing: 0:00:10 so far",
    }


def test_short_stages_are_silent_until_they_add_up():
    assert list(lines({second: (f"claim {second}", 0, 5) for second in range(40)}, 40)) == [30]


def test_a_day_fills_less_than_a_hundred_lines():
    assert 50 < len(lines({0: ("solving", 0, 1)}, 86_400)) < 100


def test_the_bar_has_the_same_figures():
    now = 0
    tracker, console = Tracker(lambda: now), Console(file=io.StringIO())
    tracker("[bold]chasing", 0, 1000)
    now = 10
    tracker("[bold]chasing", 250, 1000)
    console.print(tracker.bar())
    shown = console.file.getvalue()
    assert "[bold]chasing" in shown and "250 of 1,000, about 0:00:30 left" in shown


def test_a_line_comes_while_the_work_reports_nothing(monkeypatch):
    class Log(io.StringIO):
        def write(self, text):
            if text.startswith("verichase: solving"):
                heard.set()

    heard = threading.Event()
    monkeypatch.setattr(sys, "stderr", Log())
    monkeypatch.setattr(progress, "_SECONDS_BETWEEN_LINES", 0.01)
    with progress_bar() as report:
        report("solving", 0, 1)
        assert heard.wait(60)
