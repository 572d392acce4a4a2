from playwright.sync_api import expect

from tests.board.shift import BREAKDOWN, WIND, at


def test_a_conflict_lights_up_its_tasks(site, planner):
    site.send(BREAKDOWN)
    conflict = planner.situation.locator("details", has_text="Conflicts").get_by_role("button", name="Unload wing")
    planner.await_final_proposal()
    conflict.click()
    expect(conflict).to_have_attribute("aria-pressed", "true")
    expect(planner.chart.locator(".bar.lit")).to_have_text(["Move fin", "Unload wing"])


def test_a_second_planner_sees_the_first_one_decide(site, planner, visit):
    other = visit(site)
    planner.press("Your name")
    planner.form.get_by_label("Your name").fill("Early desk")
    planner.press("Save")
    site.send(BREAKDOWN)
    planner.choose("Keep times")
    other.choose("Smallest moves")
    planner.accept()
    expect(other.toast).to_contain_text("Early desk")
    expect(other.repairs).to_contain_text("Nothing to decide")
    expect(other.chart.locator(".bar.moved")).to_have_count(0)


def test_of_two_planners_who_decide_at_once_the_later_is_told_why_not(site, planner, visit):
    other = visit(site)
    site.send(BREAKDOWN)
    planner.choose("Keep times")
    other.choose("Smallest moves")
    under_way = []
    other.page.route("**/events", lambda route: under_way.append(route))
    other.accept()
    planner.accept()
    expect(other.repairs).to_contain_text("Nothing to decide")
    decided = site.view()

    under_way[0].continue_()
    expect(other.toast.locator(".bad")).to_contain_text("accepted")
    other.forgive("409")
    assert site.view()["tasks"] == decided["tasks"]
    assert [decision["orders"] for decision in site.view()["decisions"]] == [["A", "B"]]
    expect(other.page.locator("#recent")).to_contain_text("refused")


def test_a_rejected_proposal_changes_nothing_and_can_be_asked_for_again(site, planner):
    site.send(BREAKDOWN)
    planner.await_final_proposal()
    planner.press("Reject all")
    expect(planner.repairs).to_contain_text("No proposal is open")
    assert (site.place("wing"), site.place("fin")) == (("red", "09:00"), ("blue", "09:00"))
    planner.press("Propose again")
    planner.await_final_proposal()


def test_some_changes_are_kept_and_the_rest_is_repaired_around_them(site, planner):
    site.send(BREAKDOWN)
    planner.choose("Smallest moves")
    changes = site.view()["proposal"]["alternatives"][-1]["changes"]
    kept = next(change["after"] for change in changes if change["task"] == "wing")
    planner.press("Changes (2)")
    planner.changes.get_by_role("checkbox", name="Move fin").uncheck()
    planner.press("Keep 1 change, repair the rest")
    expect(planner.repairs).to_contain_text("Keeping your changes to Unload wing")
    expect(planner.repairs.get_by_text("Out of date")).to_be_hidden()
    planner.choose("Best in every way")
    planner.accept()
    expect(planner.repairs).to_contain_text("Nothing to decide")
    assert site.task("wing")["slot"] == kept
    assert site.view()["check"]["feasible"]


def test_a_dropped_task_has_a_reason_and_a_remedy_that_can_be_tried(site, planner):
    site.send(WIND)
    planner.choose("Best in every way")
    planner.expect_bar("Load pylon", "dropped")
    planner.press("Dropped (1)")
    expect(planner.changes).to_contain_text("Apron")
    planner.press("Try it", planner.changes.locator(".remedy", has_text="10 minutes later"))
    expect(planner.page.locator(".banner")).to_contain_text("What if")
    planner.choose("Best in every way")
    planner.expect_bar("Load pylon", "12:10")
    assert site.task("pylon")["due"] == at("12:30")


def test_a_what_if_changes_nothing_until_it_is_reported(site, planner):
    planner.fill_outage("Team away", "Red", "8:30", "1030")
    planner.press("Try as a what-if")
    banner = planner.page.locator(".banner")
    expect(banner).to_contain_text("What if: Red away 08:30")
    planner.expect_bar("Unload wing", "hit")
    expect(planner.repairs).to_contain_text("nothing to accept")
    assert site.view()["disruptions"] == []

    site.send(WIND)
    expect(banner).to_contain_text("Out of date")
    planner.press("Report it for real")
    expect(banner).to_be_hidden()
    away = next(one for one in site.view()["disruptions"] if one["kind"] == "absence")
    assert (away["subjects"], away["start"], away["end"]) == (["red"], at("08:30"), at("10:30"))


def test_a_chosen_alternative_that_is_replaced_says_so(site, planner):
    site.send(BREAKDOWN)
    planner.choose("Keep times")
    site.send(WIND)
    expect(planner.changes.get_by_role("alert")).to_contain_text("has changed since you chose it")
    planner.expect_bar("Load pylon", "dropped")
