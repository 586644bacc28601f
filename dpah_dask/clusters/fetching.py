"""Bring finished tasks' results to the driver, without keeping it from saving or stopping."""

import asyncio
import concurrent.futures
from typing import Any, cast

from distributed import Client, Future

SECONDS_TO_WAIT = 1
FIRST_TIMEOUT_SECONDS = 5


class Fetcher:
    """Fetches results in the background: one transfer at a time, which goes on between calls.

    A transfer from a frozen worker never ends, so it times out. The next gets twice as long, as the link may be slow.
    """

    def __init__(self, client: Client) -> None:
        self._client = client
        self._loop = cast(Any, client.loop).asyncio_loop
        self._timeout = FIRST_TIMEOUT_SECONDS
        self._asked: list[Future] = []
        self._transfer: concurrent.futures.Future[dict[Any, Any]] | None = None

    def results(self, finished: list[Future]) -> dict[Future, Any]:
        """Ask for the results of the `finished` futures, wait briefly, and return those that have arrived."""
        # A result lost with its worker is computed again. The others must not wait for that.
        some_were_lost = not set(self._asked) <= set(finished)
        if some_were_lost:
            self.cancel()
        if not finished:
            return {}
        if self._transfer is None:
            self._asked = finished
            self._transfer = asyncio.run_coroutine_threadsafe(self._gather(finished), self._loop)
        concurrent.futures.wait([self._transfer], timeout=SECONDS_TO_WAIT)
        if not self._transfer.done():
            return {}
        by_key = self._transfer.result()
        arrived = {future: by_key[future.key] for future in self._asked if by_key.get(future.key) is not None}
        self._forget_transfer()
        return arrived

    def cancel(self) -> None:
        if self._transfer is not None:
            self._transfer.cancel()
        self._forget_transfer()

    def _forget_transfer(self) -> None:
        self._transfer = None
        self._asked = []

    async def _gather(self, futures: list[Future]) -> dict[Any, Any]:
        by_key = {future.key: future for future in futures}
        transfer = self._client.gather(by_key, errors="skip", asynchronous=True)
        try:
            return await asyncio.wait_for(transfer, self._timeout)
        except TimeoutError:  # asked for again next time
            self._timeout *= 2
            return {}
