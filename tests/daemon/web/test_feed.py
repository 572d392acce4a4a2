from itertools import islice

from tests.daemon.web.shift import away, plan


def test_the_feed_of_a_site_that_does_not_exist_yet_tells_its_whole_story(site):
    with site.feed(only="output") as feed:
        site.send(plan(site.id), away(site.id))
        outputs = []
        while not outputs or outputs[-1].get("stage") != "final":
            event, output = next(feed)
            assert event == "output"
            outputs.append(output)
    assert {"schedule", "check", "diagnosis", "proposal"} <= {output["type"] for output in outputs}
    assert [output["sequence"] for output in outputs] == sorted({output["sequence"] for output in outputs})


def test_the_view_comes_at_once_and_the_last_change_of_a_burst_is_not_lost(site):
    site.send(plan(site.id))
    with site.feed(only="view") as feed:
        assert next(feed)[1]["disruptions"] == []
        site.send(*(away(site.id, disruption=f"drill {number}") for number in range(50)))
        assert any(len(view["disruptions"]) == 50 for _, view in islice(feed, 10))
