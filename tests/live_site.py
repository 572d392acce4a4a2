"""One site of a running daemon, as a planner uses it over HTTP."""

import asyncio


class LiveSite:
    def __init__(self, client, site):
        self._client, self._site = client, site

    async def send(self, event):
        answer = await self._client.post("/events", json=event | {"site": self._site})
        assert answer.is_success, answer.text
        return answer.json()["receipts"][0]

    async def view(self):
        return (await self._client.get(f"/sites/{self._site}")).json()

    async def accept(self, alternative):
        """Waits for the final proposal, and returns it."""
        async with asyncio.timeout(240):
            while (view := await self.view())["solving"]:  # noqa: ASYNC110
                await asyncio.sleep(0.05)
        proposal = view["proposal"]
        assert proposal["result"] != "no_answer", proposal["text"]
        decision = {"revision": view["revision"], "proposal": proposal["id"], "alternative": alternative}
        assert (await self.send({"type": "decision.accept"} | decision))["status"] == "applied"
        return proposal
