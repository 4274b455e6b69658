"""The workbench's addresses, and what each does."""

from collections.abc import Awaitable, Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, TypeVar

from starlette.applications import Starlette
from starlette.requests import ClientDisconnect, Request
from starlette.responses import FileResponse, HTMLResponse, Response
from starlette.routing import Mount, Route

from syncline.basics.errors import InputError, SynclineError
from syncline.basics.log import log
from syncline.basics.stopping import CancelledError, heed
from syncline.report.operation import operations_view
from syncline.report.page import as_json, page
from syncline.report.wording import in_page_words
from syncline.settings.model import Settings
from syncline.settings.reading import load_settings
from syncline.store.connection import Row
from syncline.workbench.asking import QUESTIONS
from syncline.workbench.desk import Desk, StaleError
from syncline.workbench.drafts import SavedDraft
from syncline.workbench.editing import EDITS, STEPS
from syncline.workbench.fields import Fields
from syncline.workbench.showing import answers_view, draft_view, effect_view, state_view
from syncline.workbench.uploads import Uploads
from syncline.workbench.worker import Worker

T = TypeVar("T")
LARGEST_REQUEST = 8_000_000
STALE = "This draft was changed in another tab or window, so nothing was done here. The page now shows it as it is."
FAILED = "Syncline failed at that, and your draft is safe. The window that started it says why."


class Workbench:
    def __init__(self, settings: Settings, folder: Path) -> None:
        self._settings = settings
        self._folder = folder
        self._uploads = Uploads(folder / "uploads", settings)
        self._desk = self._first_desk() if settings.feed else None
        self._worker = Worker()
        self._tried: tuple[Row, SavedDraft] | None = None  # The latest preview, which is then quick to take.

    def app(self, secret: str) -> Starlette:
        reading = (self.state, self.network, self.effect, self.operations, self.progress)
        acting = (self.open, self.close, self.date, self.edit, self.preview, self.ask, self.cancel)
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
        state = await self._worker.do(lambda: self._whole_state() if self._desk else {})
        return {**files, **state, "opened_date": self._uploads.date}

    async def network(self, request: Request) -> Row:
        return await self._worker.do(lambda: self.desk.network)

    async def effect(self, request: Request) -> Row:
        return await self._worker.do(lambda: effect_view(self.desk))

    async def operations(self, request: Request) -> Row:
        return await self._worker.do(lambda: {"operations": operations_view(self.desk.draft.score)})

    async def progress(self, request: Request) -> Row:
        return {"progress": self._worker.progress, "revision": self._desk and self._desk.saved.revision}

    async def cancel(self, request: Request) -> Row:
        self._worker.cancel()
        return {}

    async def upload(self, request: Request) -> Row:
        kind = request.path_params["kind"]
        size = request.headers.get("content-length", "0")
        if kind != "other" and (self._desk or self._worker.progress):
            raise StaleError
        if request.method == "DELETE":
            self._uploads.remove(kind)
        else:
            await self._uploads.receive(kind, request.query_params.get("name", ""), int(size), request.stream())
        return {"uploads": self._uploads.names(), "opened_date": self._uploads.date}

    async def open(self, request: Request) -> Row:
        def read(date: str) -> None:
            if self._desk:
                raise StaleError
            self._open(self._uploads.added_to(self._settings), date)

        date = (await _fields(request)).text("date")
        await self._worker.do(lambda: read(date))
        return {}

    async def close(self, request: Request) -> Row:
        def put_away() -> None:
            if self._settings.feed:
                raise InputError("this workbench was opened for one feed")
            self.desk.close()
            self._desk = None

        await self._worker.do(put_away)
        return {}

    async def date(self, request: Request) -> Row:
        """Shows another date, for which the files are read again."""

        def shown(date: str) -> Row:
            self._open(self.desk.settings, date)
            return self._whole_state()

        date = (await _fields(request)).text("date")
        return await self._worker.do(lambda: shown(date))

    async def edit(self, request: Request) -> Row:
        def changed() -> Row:
            self.desk.go_to(self._edited(asked, EDITS))
            return state_view(self.desk)

        asked = await _fields(request)
        return await self._worker.do(changed)

    async def preview(self, request: Request) -> Row:
        """Says what an edit would do, without taking it."""

        def tried() -> Row:
            self._tried = asked.values, self._edited(asked, STEPS)
            draft = self.desk.draft_of(self._tried[1])
            return {**draft_view(draft), "effect": draft.effect()}

        asked = await _fields(request)
        return await self._worker.do(tried)

    async def ask(self, request: Request) -> Row:
        def answered() -> Row:
            desk = self.desk
            desk.expect(asked.text("revision"))
            question = asked.text("question")
            with as_input_error():
                answer = _named(QUESTIONS, question)(desk, asked, self._uploads)
            fields = {name: value for name, value in asked.values.items() if name not in ("revision", "question")}
            answer.view.update(question=question, about=asked.text("about"), asked=fields)
            heed()
            desk.answers[question] = answer
            return answers_view(desk)

        asked = await _fields(request)
        return await self._worker.do(answered)

    async def download(self, request: Request) -> Response:
        if not (path := self._desk and self._desk.offered.get(request.path_params["key"])):
            return Response("That file is no longer on offer.", 404, media_type="text/plain")
        return FileResponse(path, filename=path.name, media_type="application/octet-stream")

    def _whole_state(self) -> Row:
        return state_view(self.desk) | {"answers": answers_view(self.desk)}

    def _first_desk(self) -> Desk:
        """Unless the command names dates, it shows the one that was last chosen, if this feed has it."""
        if self._uploads.date and not (self._settings.dates or self._settings.all_days):
            with suppress(InputError):
                return Desk(_on_date(self._settings, self._uploads.date), self._folder)
        return Desk(self._settings, self._folder)

    def _open(self, settings: Settings, date: str) -> None:
        desk = Desk(_on_date(settings, date) if date else settings, self._folder)
        if self._desk:
            desk.go_to(self._desk.saved)
            self._desk.close()
        self._desk = desk
        self._tried = None
        self._uploads.keep_date(date)

    def _edited(self, asked: Fields, actions: Mapping[str, Callable[[Desk, Fields], SavedDraft]]) -> SavedDraft:
        self.desk.expect(asked.text("revision"))
        if self._tried and self._tried[0] == asked.values:
            return self._tried[1]
        with as_input_error():
            return _named(actions, asked.text("action"))(self.desk, asked)

    def _answering(self, handler: Callable[[Request], Awaitable[Row]]) -> Callable[[Request], Awaitable[Response]]:
        async def answer(request: Request) -> Response:
            found: Any
            try:
                status = 200
                found = await handler(request)
            except StaleError:
                status = 409
                found = {"error": STALE}
            except (CancelledError, ClientDisconnect):
                status = 200
                found = {"error": "Cancelled. The draft is as it was."}
            except (SynclineError, OSError) as error:
                status = 422
                found = {"error": in_page_words(self._uploads.without_folders(str(error)))}
            except Exception as error:  # The draft is on disk, so the workbench can go on.
                log.exception("a request failed: %r", error)
                status = 500
                found = {"error": FAILED}
            return Response(as_json(found), status, media_type="application/json")

        return answer


@contextmanager
def as_input_error() -> Iterator[None]:
    """What a draft cannot find or do is a ValueError."""
    try:
        yield
    except ValueError as error:
        raise InputError(str(error)) from None


def _on_date(settings: Settings, date: str) -> Settings:
    return load_settings(None, {"dates": date, "all_days": False}, settings)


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
