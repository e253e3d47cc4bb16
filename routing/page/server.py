"""The routes that the page calls, which Streamlit's server carries beside its own.

The page's frame asks for `actions` by name and not through runs of the script, so that a click never waits
for a run, nor is lost in one.
"""

import asyncio
import json
import threading
import webbrowser
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from typing import Any

import streamlit as st
from starlette.concurrency import run_in_threadpool
from starlette.datastructures import UploadFile
from starlette.middleware import Middleware
from starlette.requests import ClientDisconnect, Request
from starlette.responses import Response
from starlette.routing import Route

from routing.network import limits
from routing.page import start_up, visits
from routing.page.faults import ForgottenError, FullError, explain
from routing.page.guard import Guard
from routing.page.visits import Visit
from routing.support.errors import RoutingError

_VISIT_HEADER = "X-Qroute-Visit"
_MOST_JSON_BYTES = 100_000
_STATUSES: dict[type, int] = {ForgottenError: 410, FullError: 503}
_PROGRESS_SECONDS = 0.25
_MOST_REPORTS_PER_SECOND = 50  # to all visitors together, so that a class leaves the solvers their time


def routes() -> list[Route]:
    return [Route(_base_path() + "/qroute/{action}", _answer, methods=["POST"])]


def middleware() -> list[Middleware]:
    return [Middleware(Guard)]


@asynccontextmanager
async def lifespan(_: object) -> AsyncIterator[None]:
    threading.Thread(target=start_up.warm_up, daemon=True).start()
    if not st.get_option("server.headless"):  # Streamlit opens a browser for a plain script only
        threading.Thread(target=webbrowser.open, args=[_address()], daemon=True).start()
    yield


def _address() -> str:
    scheme = "https" if st.get_option("server.sslCertFile") else "http"
    host = st.get_option("browser.serverAddress")
    host = f"[{host}]" if ":" in host else host
    return f"{scheme}://{host}:{st.get_option('server.port')}{_base_path()}/"


def _base_path() -> str:
    base = st.get_option("server.baseUrlPath").strip("/")
    return f"/{base}" if base else ""


async def _answer(request: Request) -> Response:
    if not (name := request.headers.get(_VISIT_HEADER)):
        return _refusal("This address is for the page alone; open the page instead.", 403)
    action = request.path_params["action"]
    try:
        visit = visits.visit_of(name)
        if action == "upload_town":
            return await _upload(request, visit)
        _check_size(request, _MOST_JSON_BYTES, "The link is too long; open the page without it.")
        asked = await request.json()
        if action == "news":
            await _wait_for_news(visit, asked["version"])
        return await run_in_threadpool(_act, action, visit, asked)
    except ClientDisconnect:
        return Response(status_code=400)
    except Exception as error:
        return _refusal(explain(error), _STATUSES.get(type(error), 400))


async def _wait_for_news(visit: Visit, version: int) -> None:
    """Until a job changes state, or it is time to report progress. A waiting visitor holds no thread."""
    if news := visit.news_after(version):
        seconds = max(_PROGRESS_SECONDS, visits.count_active() / _MOST_REPORTS_PER_SECOND)
        await asyncio.wait([asyncio.wrap_future(news)], timeout=seconds)


async def _upload(request: Request, visit: Visit) -> Response:
    megabytes = limits.MAX_FILE_BYTES / 1e6
    too_large = f"The upload is over the limit of {megabytes:,.0f} MB; cut it to a smaller area."
    _check_size(request, limits.MAX_FILE_BYTES, too_large)
    async with request.form() as form:
        uploads = [each for each in form.getlist("files") if isinstance(each, UploadFile)]
        asked = {
            "files": {each.filename: each.file for each in uploads if each.filename},
            "mode": form.get("mode"),
            "columns": form.get("columns", ""),
            "browser": form.get("browser", ""),
        }
        return await run_in_threadpool(_act, "upload_town", visit, asked)


def _act(action: str, visit: Visit, asked: dict[str, Any]) -> Response:
    start_up.import_page()
    from routing.page import actions

    answer = actions.perform(action, visit, asked)
    text = answer if isinstance(answer, str) else json.dumps(answer, separators=(",", ":"))
    return Response(text.encode(errors="replace"), media_type="application/json")


def _check_size(request: Request, most_bytes: int, refusal: str) -> None:
    if int(request.headers.get("Content-Length", most_bytes + 1)) > most_bytes:
        raise RoutingError(refusal)


def _refusal(sentence: str, status: int) -> Response:
    return Response(json.dumps({"error": sentence}), status, media_type="application/json")
