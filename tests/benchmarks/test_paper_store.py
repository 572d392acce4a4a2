import pytest

from benchmarks.paper.runner import complete, trial
from benchmarks.paper.store import Store

VERSION_1 = '{"version": 1, "key": "dict shift=a", "row": {"teams": 9}}\n'


def test_a_killed_run_keeps_its_results_and_does_only_the_rest(tmp_path):
    (path := tmp_path / "runs.jsonl").write_text(VERSION_1 + '{"version": 1, "ke')
    rows = complete("test", [trial(dict, shift="a"), trial(dict, shift="b")], Store(path), processes=1)
    assert rows == [{"shift": "a", "teams": 9}, {"shift": "b"}]
    assert Store(path).rows == {"dict shift=a": {"teams": 9}, "dict shift=b": {"shift": "b"}}


def test_results_of_a_newer_version_are_refused(tmp_path):
    (path := tmp_path / "runs.jsonl").write_text(VERSION_1.replace('"version": 1', '"version": 2'))
    with pytest.raises(SystemExit, match="newer version"):
        Store(path)
