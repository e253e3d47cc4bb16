"""The routes that the page calls, which Streamlit's server carries beside its own.

The page's frame asks for `actions` by name and not through runs of the script, so that a click never waits
for a run, nor is lost in one.
"""

import json
import threading
import webbrowser
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from typing import Any

import streamlit as st
from starlette.concurrency import run_in_threadpool
from starlette.datastructures import UploadFile
from starlette.requests import ClientDisconnect, Request
from starlette.responses import Response
from starlette.routing import Route

from routing.network import limits
from routing.page import start_up
from routing.page.faults import ForgottenError, explain
from routing.support.errors import RoutingError

# Another site's page cannot send a header of its own here, so it can neither start a job nor spend QPU time.
_VISIT_HEADER = "X-Qroute-Visit"
_MOST_JSON_BYTES = 100_000


def routes() -> list[Route]:
    return [Route(_base_path() + "/qroute/{action}", _answer, methods=["POST"])]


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
    if not (visit := request.headers.get(_VISIT_HEADER)):
        return _refusal("This address is for the page alone; open the page instead.", 403)
    action = request.path_params["action"]
    try:
        if action == "upload_town":
            return await _upload(request, visit)
        _check_size(request, _MOST_JSON_BYTES, "The link is too long; open the page without it.")
        return await run_in_threadpool(_act, action, visit, await request.json())
    except ClientDisconnect:
        return Response(status_code=400)
    except Exception as error:
        return _refusal(explain(error), 410 if isinstance(error, ForgottenError) else 400)


async def _upload(request: Request, visit: str) -> Response:
    megabytes = limits.MAX_FILE_BYTES / 1e6
    too_large = f"The upload is over the limit of {megabytes:,.0f} MB; cut it to a smaller area."
    _check_size(request, limits.MAX_FILE_BYTES, too_large)
    async with request.form() as form:
        uploads = [each for each in form.getlist("files") if isinstance(each, UploadFile)]
        asked = {
            "files": {each.filename: each.file for each in uploads if each.filename},
            "mode": form.get("mode"),
            "columns": form.get("columns", ""),
        }
        return await run_in_threadpool(_act, "upload_town", visit, asked)


def _act(action: str, visit: str, asked: dict[str, Any]) -> Response:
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
