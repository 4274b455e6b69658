"""The workbench's addresses, and what each does."""

from collections.abc import Awaitable, Callable, Mapping
from pathlib import Path
from typing import Any, TypeVar

from starlette.applications import Starlette
from starlette.requests import ClientDisconnect, Request
from starlette.responses import FileResponse, HTMLResponse, Response
from starlette.routing import Mount, Route

from syncline.basics.errors import InputError, SynclineError
from syncline.basics.log import log
from syncline.basics.stopping import CancelledError
from syncline.report.page import as_json, page
from syncline.settings.model import Settings
from syncline.store.connection import Row
from syncline.workbench.asking import QUESTIONS
from syncline.workbench.desk import Desk, StaleError, faults_of
from syncline.workbench.editing import EDITS, move
from syncline.workbench.fields import Fields
from syncline.workbench.uploads import Uploads
from syncline.workbench.worker import Worker

T = TypeVar("T")
LARGEST_REQUEST = 8_000_000
STALE = "This draft was changed in another tab or window, so nothing was done here. The page now shows it as it is."


class Workbench:
    def __init__(self, settings: Settings, folder: Path) -> None:
        self._settings, self._folder = settings, folder
        self._uploads = Uploads(folder / "uploads", settings)
        self._desk = Desk(settings, folder) if settings.feed else None
        self._worker = Worker()
        self._answers: dict[str, Row] = {}  # The latest of each kind, so that a reload finds them again.

    def app(self, secret: str) -> Starlette:
        reading = (self.state, self.network, self.effect, self.progress)
        acting = (self.open, self.close, self.edit, self.preview, self.ask, self.cancel)
        routes = [
            Route("/", lambda request: HTMLResponse(page("workbench", {"is_live": True}))),
            *(Route(f"/{each.__name__}", self._answering(each)) for each in reading),
            *(Route(f"/{each.__name__}", self._answering(each), methods=["POST"]) for each in acting),
            Route("/uploads/{kind}", self._answering(self.upload), methods=["PUT", "DELETE"]),
            Route("/downloads/{key}", self.download),
        ]
        return Starlette(routes=[Mount(f"/{secret}", routes=routes)])

    def stop(self) -> None:
        self._worker.stop()
        if self._desk:
            self._desk.close()

    @property
    def desk(self) -> Desk:
        if self._desk is None:
            raise StaleError
        return self._desk

    async def state(self, request: Request) -> Row:
        files = {"uploads": self._uploads.names(), "takes_files": not self._settings.feed}
        state = await self._worker.do(lambda: self._desk.state() if self._desk else {})
        return {**files, **state, "answers": self._answers}

    async def network(self, request: Request) -> Row:
        return await self._worker.do(lambda: self.desk.network)

    async def effect(self, request: Request) -> Row:
        return await self._worker.do(lambda: self.desk.effect())

    async def progress(self, request: Request) -> Row:
        return {"progress": self._worker.progress, "revision": self._desk and self._desk.saved.revision}

    async def cancel(self, request: Request) -> Row:
        self._worker.cancel()
        return {}

    async def upload(self, request: Request) -> Row:
        kind, size = request.path_params["kind"], request.headers.get("content-length", "0")
        if kind != "other" and (self._desk or self._worker.progress):
            raise StaleError
        if request.method == "DELETE":
            self._uploads.remove(kind)
        else:
            await self._uploads.receive(kind, request.query_params.get("name", ""), int(size), request.stream())
        return {"uploads": self._uploads.names()}

    async def open(self, request: Request) -> Row:
        def read(date: str) -> None:
            if self._desk:
                raise StaleError
            self._desk = Desk(self._uploads.added_to(self._settings, date), self._folder)

        date = (await _fields(request)).text("date")
        await self._worker.do_unless_cancelled(lambda: read(date))
        return {}

    async def close(self, request: Request) -> Row:
        def put_away() -> None:
            if self._settings.feed:
                raise InputError("this workbench was opened for one feed")
            self.desk.close()
            self._desk, self._answers = None, {}

        await self._worker.do(put_away)
        return {}

    async def edit(self, request: Request) -> Row:
        def changed() -> Row:
            self.desk.expect(asked.text("revision"))
            number = self.desk.saved.number
            self.desk.go_to(_named(EDITS, asked.text("action"))(self.desk, asked))
            if self.desk.saved.number != number:
                self._answers.pop("proposals", None)
            return self.desk.state()

        asked = await _fields(request)
        return await self._worker.do(changed)

    async def preview(self, request: Request) -> Row:
        """What a move would do, while the trip is still being dragged."""

        def tried() -> Row:
            self.desk.expect(asked.text("revision"))
            draft = self.desk.draft_of(move(self.desk, asked))
            return {"faults": faults_of(draft), "effect": draft.effect()}

        asked = await _fields(request)
        return await self._worker.do(tried)

    async def ask(self, request: Request) -> Row:
        def answered() -> Row:
            self.desk.expect(revision := asked.text("revision"))
            answer = _named(QUESTIONS, question := asked.text("question"))(self.desk, asked, self._uploads)
            answer |= {"revision": revision, "about": asked.text("about")}
            self._answers["proposals" if question == "connection" else question] = answer
            return self._answers

        asked = await _fields(request)
        return await self._worker.do_unless_cancelled(answered)

    async def download(self, request: Request) -> Response:
        if not (path := self._desk and self._desk.offered.get(request.path_params["key"])):
            return Response("That file is no longer on offer.", 404, media_type="text/plain")
        return FileResponse(path, filename=path.name, media_type="application/octet-stream")

    def _answering(self, handler: Callable[[Request], Awaitable[Row]]) -> Callable[[Request], Awaitable[Response]]:
        async def answer(request: Request) -> Response:
            found: Any
            try:
                status, found = 200, await handler(request)
            except StaleError:
                status, found = 409, {"error": STALE}
            except (CancelledError, ClientDisconnect):
                status, found = 200, {"error": "Cancelled. The draft is as it was."}
            except (SynclineError, OSError) as error:
                status, found = 422, {"error": self._uploads.without_folders(str(error))}
            except Exception as error:  # The draft is on disk, so the workbench can go on.
                log.exception("a request failed: %r", error)
                status, found = 500, {"error": "Syncline failed at that. The terminal says why, and the draft is safe."}
            return Response(as_json(found), status, media_type="application/json")

        return answer


async def _fields(request: Request) -> Fields:
    body = bytearray()
    async for chunk in request.stream():
        body += chunk
        if len(body) > LARGEST_REQUEST:
            raise InputError("the request is too large")
    return Fields(bytes(body))


def _named(choices: Mapping[str, T], name: str) -> T:
    if name not in choices:
        raise InputError(f"the request must be one of {', '.join(choices)}")
    return choices[name]
