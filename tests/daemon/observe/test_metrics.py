import re
import shutil
import subprocess

import pytest
from prometheus_client.metrics import MetricWrapperBase

from replan.observe.metrics import Metrics
from tests.reference_tables import DOCS, assert_current


def test_the_page_lists_every_metric():
    metrics = [metric for metric in vars(Metrics()).values() if isinstance(metric, MetricWrapperBase)]
    rows = [
        (
            f"`{family.name}{'_total' * (family.type == 'counter')}`",
            family.type,
            ", ".join(metric._labelnames),
            family.documentation,
        )
        for metric in metrics
        for family in metric.describe()
    ]
    assert_current("metrics.md", ("metric", "type", "labels", "meaning"), rows)


def test_the_page_s_queries_name_series_that_exist():
    scrape = Metrics().exposition({}).decode()
    queries = (DOCS / "metrics.md").read_text().partition("## Queries")[2]
    assert {name in scrape for name in re.findall(r"replan_\w+", queries)} == {True}


@pytest.mark.skipif(not shutil.which("promtool"), reason="needs promtool")
def test_prometheus_s_own_linter_passes_the_metrics():
    subprocess.run(["promtool", "check", "metrics"], input=Metrics().exposition({}), check=True)
