"""The wall clock, when it is set."""

import pytest

from replan.streams.clock import TRUSTED_AFTER_SECONDS, SteadyClock

YEAR = 365 * 86_400


class Machine:
    def __init__(self):
        self.uptime, self.skew = 0.0, 1_800_000_000.0
        self.clock = SteadyClock(lambda: self.uptime + self.skew, lambda: self.uptime)

    def error_after(self, seconds):
        self.uptime += seconds
        return self.clock.now().timestamp() - self.uptime - 1_800_000_000


@pytest.mark.parametrize("jump", [YEAR, -YEAR, 3600])
def test_a_jump_counts_only_once_it_has_lasted(jump):
    machine = Machine()
    machine.skew += jump
    assert [machine.error_after(seconds) for seconds in (1, TRUSTED_AFTER_SECONDS - 1, 1)] == [0, 0, jump]


def test_a_jump_that_is_taken_back_never_shows():
    machine = Machine()
    for _ in range(3):
        for jump in (YEAR, -YEAR):
            machine.skew += jump
            assert [machine.error_after(TRUSTED_AFTER_SECONDS * 0.9) for _ in range(2)] == [0, 0]


def test_a_small_correction_counts_at_once():
    machine = Machine()
    machine.skew += 2
    assert machine.error_after(1) == 2
