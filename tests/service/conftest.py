import copy
import shutil
from contextlib import ExitStack

import pytest
from fastapi.testclient import TestClient

import smgadb
from smgadb.errors import collecting_caveats
from smgadb.service.app import build_service
from smgadb.service.guard import Access
from smgadb.service.limits import ServiceLimits
from smgadb.service.state import Service
from smgadb.storage.workspace import Workspace

ODD = '=1+1 <img src=x onerror="document.title=1"> & 宮城'
SMALL = {
    "id": "inland",
    "title": ODD,
    "realisations": 3,
    "event": {
        "class": "crustal",
        "magnitude": 5.5,
        "latitude": 36,
        "longitude": 138,
        "depth_km": 9,
    },
    "fault": {"strike_deg": 40, "dip_deg": 70},
    "sites": [{"name": ODD, "latitude": 36.1, "longitude": 138.1}],
    "output": {"formats": ["csv"]},
}
STUDY = {
    "id": "mine",
    "events": [
        {"id": "宮城-odd", "name": ODD, "class": "intraslab", "moment_nm": 1e19}
        | {"latitude": -17, "longitude": 179.9, "depth_km": 90}
    ],
    "models": [{"method": "egf", "patches": [{"area_km2": 30}]}],
}


@pytest.fixture
def odd():
    """A user's text that is markup and a formula."""
    return ODD


@pytest.fixture
def small():
    return copy.deepcopy(SMALL)


@pytest.fixture(scope="session")
def stocked(tmp_path_factory):
    """A workspace with a user's model, and two versions of a scenario. Tests only read it."""
    from smgadb.files.declarative.study import Study
    from smgadb.storage.catalog.write import save_study

    folder = tmp_path_factory.mktemp("stocked")
    with Workspace(folder / "db").writing() as connection:
        save_study(connection, Study(**STUDY))
    with collecting_caveats(), pytest.MonkeyPatch.context() as patch:
        patch.setattr("smgadb.api.simulate.simulation_page", lambda *_: "")  # no test reads it
        for seed in (2, 1):
            smgadb.simulate(SMALL | {"seed": seed}, out=folder / "out", db=folder / "db", workers=1)
    return folder / "db"


@pytest.fixture
def db(stocked, tmp_path):
    return shutil.copytree(stocked, tmp_path / "db")


def _client(db, host="127.0.0.1", names=(), **limits):
    access = Access(host, "the-right-token", names)
    service = Service(Workspace(db), access, ServiceLimits(**limits), 1, None)
    return TestClient(build_service(service), "http://localhost:8000")


@pytest.fixture(scope="session")
def client(stocked):
    """On no socket. Its queue is not started."""
    return _client(stocked)


@pytest.fixture
def client_with(db):
    """Makes a client on a workspace of the test's own. Jobs run only if it is `running`."""
    with ExitStack() as stack:

        def made(running=False, **settings):
            client = _client(db, **settings)
            return stack.enter_context(client) if running else client

        yield made


@pytest.fixture
def refused():
    """Checks that a response is a whole mistake, and gives it."""

    def check(response, status, place=None):
        assert response.status_code == status, response.text
        mistake = response.json()
        assert all(mistake[key] for key in ("place", "cause", "remedy")), mistake
        assert place is None or mistake["place"].startswith(place), mistake
        return mistake

    return check
