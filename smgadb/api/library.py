"""Listing, showing and removing the scenarios in the library."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Unpack

from smgadb.answers.library import ListedScenario, ScenarioDetails, ScenarioVersion
from smgadb.errors import InputError
from smgadb.lists import as_list
from smgadb.storage.library.query import ScenarioFilters, listed
from smgadb.storage.library.read import versions_named
from smgadb.storage.library.write import delete_versions
from smgadb.storage.selecting import Row
from smgadb.storage.space import free_space
from smgadb.storage.workspace import Workspace
from smgadb.workflows.library.stored import stored_scenario

if TYPE_CHECKING:
    import pandas as pd


def list_scenarios(
    *, db: Path | str | None = None, **filters: Unpack[ScenarioFilters]
) -> "pd.DataFrame":
    """List the stored scenarios that meet all of the filters.

    Parameters
    ----------
    db : path, optional
        The workspace.
    id, tectonic_class : str or list, optional
        Scenario ids; and "crustal", "interplate", "intraslab" or "unknown".
    min_mw, max_mw, min_depth_km, max_depth_km : float, optional
        Bounds on the moment magnitude and on the hypocentre's depth.
    region : list or str, optional
        West, east, south and north in degrees, around the epicentre.
    model : str or list, optional
        The id of the catalog model that is the source, or of its event.
    synthetic : bool, optional
        Whether the scenario rests on synthetic data.
    near : list or str, optional
        Latitude and longitude in degrees. Only sites within `within_km` of it count.
    within_km : float, optional
        The default is 10.
    site : str or list, optional
        Only sites of these names count.
    min_intensity, min_pga_m_s2, min_pgv_m_s : float, optional
        Median shaking that one site that counts must reach: JMA intensity, PGA and PGV.
    all_versions : bool, optional
        List every version, and not only each scenario's current one.

    Returns
    -------
    pandas.DataFrame
        A row a scenario, with the medians at its most shaken site. With `near`, the site is the
        nearest that meets the filters, and `distance_km` is how far away it is.

    Examples
    --------
    >>> strong = list_scenarios(near=(-77.8, 166.7), min_intensity=5.5)
    >>> strong[["scenario_id", "site", "jma_intensity"]].shape
    (0, 3)

    References
    ----------
    docs/library.md, in the manual.
    """
    import pandas as pd

    rows = scenario_rows(db=db, **filters)
    return pd.DataFrame(rows, columns=list(ListedScenario.__annotations__))


def scenario_rows(*, db: Path | str | None = None, **filters: Unpack[ScenarioFilters]) -> list[Row]:
    """`list_scenarios` as dicts, for the command line: pandas is slower to load than the query."""
    with Workspace(db).reading() as connection:
        return listed(connection, **filters)


def show_scenario(id: str, *, db: Path | str | None = None) -> ScenarioDetails:
    """Describe a stored scenario: its earthquake, versions, inputs and shaking.

    Parameters
    ----------
    id : str
        A scenario's id for its current version, or ``"ID@VERSION"``.
    db : path, optional
        The workspace.

    Returns
    -------
    dict
        `sites` has the median PGA in m/s², PGV in m/s and JMA intensity at up to 1,000 sites, and
        `resolved_file` is the scenario's file with its defaults filled in.

    Examples
    --------
    >>> smgadb.show_scenario("inland")["summary"]  # doctest: +SKIP

    References
    ----------
    docs/library.md, in the manual.
    """
    return stored_scenario(id, db).details()


def remove_scenario(id: str | Sequence[str], *, db: Path | str | None = None) -> "pd.DataFrame":
    """Delete scenarios from the library, all of them or none, and free their space.

    The folders that their runs wrote are yours, and are left alone.

    Parameters
    ----------
    id : str or list
        A scenario's id for all its versions, or ``"ID@VERSION"`` for one.
    db : path, optional
        The workspace.

    Returns
    -------
    pandas.DataFrame
        A row for each version that was removed.

    Examples
    --------
    >>> smgadb.remove_scenario("inland@1")  # doctest: +SKIP

    References
    ----------
    docs/library.md, in the manual.
    """
    import pandas as pd

    if id is None:
        raise InputError("names no scenario", place="id", remedy="Give the ids to remove")
    workspace, ids = Workspace(db), as_list(id)
    with workspace.writing() as connection:
        rows = {row["run_id"]: row for text in ids for row in versions_named(connection, text)}
        delete_versions(connection, list(rows))
    free_space(workspace)
    return pd.DataFrame(list(rows.values()), columns=list(ScenarioVersion.__annotations__))
