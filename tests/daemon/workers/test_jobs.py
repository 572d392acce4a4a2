import gc

import pytest

from replan.workers.jobs import first_things_first


def test_garbage_is_collected_again_after_the_first_result():
    collecting = []
    with first_things_first(lambda _: collecting.append(gc.isenabled())) as emit:
        emit("first")
        emit("final")
    assert collecting == [False, True]


def test_and_after_a_job_that_fails_before_it():
    with pytest.raises(MemoryError), first_things_first(print):
        raise MemoryError
    assert gc.isenabled()
