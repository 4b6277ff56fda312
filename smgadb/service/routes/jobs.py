"""Polling and cancelling jobs, and fetching what they wrote."""

from pathlib import Path
from urllib.parse import quote

from fastapi import APIRouter, Request, Response
from fastapi.responses import FileResponse

from smgadb.answers.service import Job, JobFile, StoredJob
from smgadb.errors import suggestion
from smgadb.service.mistakes import RequestRefused
from smgadb.service.routes.exchange import API, Format, Paging, Question, described, json_response
from smgadb.service.state import service_of

# A browser shows these, and saves any other file.
_SHOWN = {".html": "text/html", ".json": "application/json", ".png": "image/png"}
_SAVED = {".csv": "text/csv", ".zip": "application/zip", ".geojson": "application/geo+json"}

router = APIRouter(tags=["jobs"])


@router.get("/jobs", **described(list[Job], Format, Paging))
def jobs(request: Request) -> Response:
    """List the jobs, the newest first."""
    columns = list(Job.__annotations__)
    found = (dict(with_addresses(job)) for job in service_of(request).jobs.jobs())
    rows = [[job[key] for key in columns] for job in found]
    return Question.of(request, Format, Paging).listing("jobs", columns, rows)


@router.get("/jobs/{id}", **described(Job))
def job(request: Request, id: str) -> Response:
    """How far a job has come. Its status is queued, running, done, failed or cancelled."""
    Question.of(request)
    return json_response(with_addresses(service_of(request).jobs.found(id)[1]))


@router.delete("/jobs/{id}", **described(Job))
def cancel(request: Request, id: str) -> Response:
    """Cancel a job that is queued or running."""
    Question.of(request)
    return json_response(with_addresses(service_of(request).jobs.cancel(id)))


@router.get("/jobs/{id}/files", **described(list[JobFile], Format, Paging))
def files(request: Request, id: str) -> Response:
    """List the files of a job that is done."""
    rows = [
        (name, path.stat().st_size, f"{API}/jobs/{id}/files/{quote(name)}")
        for name, path in _files_of(request, id).items()
    ]
    return Question.of(request, Format, Paging).listing(
        "files", list(JobFile.__annotations__), rows
    )


@router.get("/jobs/{id}/files/{name:path}", **described("application/octet-stream"))
def file(request: Request, id: str, name: str) -> Response:
    """One of the listed files, such as report.html, result.json or suite.zip."""
    written = _files_of(request, id)
    if (path := written.get(name)) is None:
        cause, remedy = f"the job wrote no {name[:100]!r}", suggestion(name[:100], written)
        raise RequestRefused(404, cause, place="name", remedy=remedy)
    if path.suffix in _SHOWN:
        return FileResponse(path, media_type=_SHOWN[path.suffix])
    media_type = _SAVED.get(path.suffix, "application/octet-stream")
    return FileResponse(path, media_type=media_type, filename=path.name)


def with_addresses(job: StoredJob) -> Job:
    url, is_done = f"{API}/jobs/{job['id']}", job["status"] == "done"
    return {
        **job,
        "url": url,
        "report": f"{url}/files/report.html" if is_done else None,
        "result": f"{url}/files/result.json" if is_done else None,
        "files": f"{url}/files" if is_done else None,
    }


def _files_of(request: Request, id: str) -> dict[str, Path]:
    folder, job = service_of(request).jobs.found(id)
    if job["status"] != "done":
        cause, remedy = f"the job's status is {job['status']}", "Only a job that is done has files"
        raise RequestRefused(409, cause, place="id", remedy=remedy)
    return folder.files()
