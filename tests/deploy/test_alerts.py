import re

from tests.deploy.files import ROOT, alert_rules, load, passes

ALERTS = [rule["alert"] for rule in alert_rules()]


def test_the_rules_pass_their_promtool_tests():
    assert "SUCCESS" in passes("promtool", "check", "rules", "prometheus/alerts.yml")
    assert "SUCCESS" in passes("promtool", "test", "rules", "prometheus/alerts.test.yml")


def test_every_alert_is_tested_both_firing_and_silent():
    cases = [case for test in load("prometheus/alerts.test.yml")["tests"] for case in test["alert_rule_test"]]
    tested = {(case["alertname"], bool(case["exp_alerts"])) for case in cases}
    assert tested == {(alert, fires) for alert in ALERTS for fires in (True, False)}


def test_every_alert_links_to_a_runbook_entry_that_names_its_severity():
    entries = dict(re.findall(r"^## (\w+)\n\n(\w+)", (ROOT / "docs/runbook.md").read_text(), re.M))
    assert list(entries) == ALERTS
    for rule in alert_rules():
        assert rule["annotations"]["runbook"] == f"docs/runbook.md#{rule['alert'].lower()}"
        assert entries[rule["alert"]].lower() == rule["labels"]["severity"]
