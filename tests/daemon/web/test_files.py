import json

import pytest

from tests.daemon.web.shift import Site, ok, plan


def upload(site, content, **query):
    return site.client.post(f"/sites/{site.id}/files", content=content, params=query)


@pytest.mark.parametrize("format", ["xlsx", "csv"])
def test_the_template_can_be_tried_and_then_loaded(site, format):
    template = site.client.get(f"/template.{format}").content
    options = {"name": f"shift.{format}", "time_zone": "Asia/Tokyo", "date": "2090-03-02"}
    tried = ok(upload(site, template, dry_run=True, **options))
    assert tried["summary"]["text"]
    assert site.get().status_code == 404
    assert ok(upload(site, template, **options))["receipts"][0]["status"] == "applied"
    view = ok(site.get())
    assert view["settings"]["time_zone"] == "Asia/Tokyo"
    assert view["tasks"][0]["planned"].startswith("2090-03-02")


def test_a_default_time_zone_becomes_a_new_site_s_and_then_stays(site):
    content = "Task,Duration,Team,Start\nUnload,30,Red,06:00\n"
    for zone in ("Asia/Tokyo", "Europe/Paris"):
        ok(upload(site, content, name="shift.csv", date="2090-03-02", default_time_zone=zone))
        assert ok(site.get())["tasks"][0]["planned"] == "2090-03-02T06:00:00+09:00"


def test_all_of_a_file_s_errors_come_at_once(site):
    content = "Task,Duration,Team,Start\nUnload,soon,Red,08:00\nTow,30,Blue,late\n"
    assert len({error["place"] for error in ok(upload(site, content, name="shift.csv"), 422)["errors"]}) == 2


def test_a_file_for_another_site_is_refused(site):
    assert "'elsewhere'" in ok(upload(site, json.dumps(plan("elsewhere"))), 422)["message"]


def test_a_bad_option_or_a_form_is_refused_plainly(site):
    assert "Europe/Paris" in ok(upload(site, "x", time_zone="Europe/Pari"), 422)["message"]
    assert ok(upload(site, "x", date="tomorrow"), 422)["errors"][0]["place"] == "date"
    assert "--data-binary" in ok(site.client.post(f"/sites/{site.id}/files", files={"file": b"x"}), 415)["message"]


@pytest.mark.parametrize(("format", "mark"), [("xlsx", b"PK"), ("csv", b"unload"), ("svg", b"<svg"), ("png", b"PNG")])
def test_an_alternative_is_exported(site, format, mark):
    site.disrupted()
    response = site.get(f"/export.{format}", alternative="A")
    assert mark in response.content
    assert response.headers["content-disposition"] == f'attachment; filename="{site.id}-alternative-A.{format}"'


def test_the_export_is_the_schedule_unless_an_alternative_is_named(site):
    site.disrupted()
    assert site.get("/export.csv").text != site.get("/export.csv", alternative="A").text
    assert "'Z'" in ok(site.get("/export.csv", alternative="Z"), 422)["message"]


def test_a_site_s_name_in_any_script_stays_text_in_a_header(client):
    site = Site(client, "工場")
    site.send(plan(site.id))
    disposition = site.get("/export.csv").headers["content-disposition"]
    assert disposition == """attachment; filename="__-schedule.csv"; filename*=UTF-8''%E5%B7%A5%E5%A0%B4-schedule.csv"""
