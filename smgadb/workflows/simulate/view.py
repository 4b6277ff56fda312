"""What a page shows of a scenario, made from its stored results alone.

A run's report reads them from its folder, and the library's page from the workspace.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol, cast

import numpy as np

from smgadb.answers.library import SiteShaking
from smgadb.answers.simulate import SimulationAnswer
from smgadb.files.declarative.base import parse_toml
from smgadb.files.declarative.simulate_sites import SiteGrid
from smgadb.files.geojson import read_features
from smgadb.physics.geometry import Position
from smgadb.physics.signal import Band
from smgadb.physics.simulate.measuring import PGA, PGV, ROWS, SCALARS, Measuring, horizontal
from smgadb.physics.simulate.uncertainty import MEDIAN, PERCENTILES
from smgadb.physics.units import Array
from smgadb.workflows.simulate.maps import MapLayer, build_layers
from smgadb.workflows.simulate.source.realisations import Realisation

if TYPE_CHECKING:
    import pandas as pd

_MOST_SHOWN, _SHOWN_OF_A_GRID = 200, 3


class StoredResults(Protocol):
    """A run's results, wherever they are kept. Release 0.1 kept no files, and no "total"."""

    @property
    def resolved_file(self) -> str: ...

    def result(self) -> dict[str, Any]: ...

    def sites(self) -> list[SiteShaking]: ...

    def drawn_inputs(self) -> list[dict[str, float]]: ...

    def summary_at(self, sites: Sequence[str]) -> "pd.DataFrame": ...

    def kept_result(self, name: str) -> Path | None: ...


@dataclass(frozen=True)
class FolderResults:
    """Those of a run that has just written its files. `content` is its result.json."""

    folder: Path
    content: dict[str, Any]
    resolved_file: str
    members: Sequence[Realisation]

    def result(self) -> dict[str, Any]:
        return self.content

    def sites(self) -> list[SiteShaking]:
        rows = (each["properties"] for each in read_features(self.folder / "sites.geojson"))
        return [cast(SiteShaking, {k: row[k] for k in SiteShaking.__annotations__}) for row in rows]

    def drawn_inputs(self) -> list[dict[str, float]]:
        return [member.inputs for member in self.members]

    def summary_at(self, sites: Sequence[str]) -> "pd.DataFrame":
        return _read_at(self.folder / "summary.parquet", sites)

    def kept_result(self, name: str) -> Path:
        return self.folder / name


class Outline(NamedTuple):
    """A patch from above. Its first two `corners` are its top edge, unless it was cut in two."""

    role: str
    corners: list[Position]


@dataclass(frozen=True)
class MapView:
    """All the sites, and the typical source. `nodes` has the grid's indices in `sites`."""

    sites: list[SiteShaking]
    nodes: Array | None
    outlines: list[Outline]
    epicentre: Position

    @property
    def places(self) -> list[Position]:
        return [Position(site["latitude"], site["longitude"]) for site in self.sites]

    @property
    def n_named(self) -> int:
        return len(self.sites) - (0 if self.nodes is None else self.nodes.size)

    @property
    def has_area(self) -> bool:
        """Whether there is a grid to fill with colour, and not only a line of nodes."""
        return self.nodes is not None and min(self.nodes.shape) > 1

    def medians(self, key: str) -> Array:
        return np.array([cast(Mapping[str, Any], site)[key] for site in self.sites], float)


class ShownSite(NamedTuple):
    """A site with its horizontal bands, each (percentiles, measures)."""

    number: int
    site: SiteShaking
    of_source: Array
    whole: Array | None

    @property
    def trusted_hz(self) -> Band | None:
        low_hz, high_hz = self.site["trusted_low_hz"], self.site["trusted_high_hz"]
        return (low_hz, high_hz) if low_hz and high_hz else None


class DrawnInput(NamedTuple):
    input: str
    lowest: float
    typical: float
    highest: float


@dataclass(frozen=True, kw_only=True)
class ScenarioView:
    """`shown` are the sites that get spectra, the nearest first; `number` counts in `map.sites`.

    `peaks` is every site's band of the whole uncertainty: (sites, percentiles, PGA and PGV). A run
    of release 0.1 has neither that, nor an `answer` or a `summary`.
    """

    title: str
    summary: str | None
    synthetic: bool
    warnings: list[str]
    n_realisations: int
    typical_realisation: int
    band_hz: Band
    measuring: Measuring
    answer: SimulationAnswer | None
    map: MapView
    layers: list[MapLayer]
    peaks: Array | None
    shown: list[ShownSite]
    inputs: list[DrawnInput]

    @property
    def n_recorded(self) -> int:
        return sum(site["greens_function"] != "stochastic" for site in self.map.sites)


def read_view(results: StoredResults) -> ScenarioView:
    result, keys = results.result(), parse_toml(results.resolved_file, None)
    output, area = keys["output"], _read_map(results, keys)
    measuring = Measuring(tuple(output["periods_s"]), tuple(output["frequencies_hz"]))
    total, peaks, responses = results.kept_result("total.parquet"), None, {}
    if total is not None:
        periods_s = output.get("map_periods_s", [])
        bands = _read_whole_bands(total, periods_s)
        peaks = bands[..., :2]
        responses = dict(zip(periods_s, bands[:, MEDIAN, 2:].T, strict=True))
    drawn = results.drawn_inputs()
    return ScenarioView(
        **{key: result[key] for key in ("title", "summary", "synthetic", "warnings")},
        n_realisations=result["n_realisations"],
        typical_realisation=result["typical_realisation"],
        band_hz=tuple(result["band_hz"]),
        measuring=measuring,
        answer=cast(SimulationAnswer, result) if "source" in result else None,
        map=area,
        layers=build_layers(area.medians, responses),
        peaks=peaks,
        shown=_read_shown(results, area, result.get("featured_sites"), measuring, total),
        inputs=[*_span_inputs(drawn, drawn[result["typical_realisation"] - 1])],
    )


def read_map(results: StoredResults) -> MapView:
    return _read_map(results, parse_toml(results.resolved_file, None))


def _read_map(results: StoredResults, keys: Mapping[str, Any]) -> MapView:
    sites, nodes = results.sites(), None
    if "grid" in keys:
        rows, columns = SiteGrid.model_validate(keys["grid"]).shape
        nodes = np.arange(len(sites) - rows * columns, len(sites)).reshape(rows, columns)
    if (path := results.kept_result("patches.geojson")) is None:
        return MapView(sites, nodes, [], Position(*results.result()["epicentre"]))
    *patches, hypocentre = read_features(path)
    outlines = [outline for patch in patches for outline in _read_outlines(patch)]
    return MapView(sites, nodes, outlines, Position(*hypocentre["geometry"]["coordinates"][::-1]))


def _read_outlines(feature: Mapping[str, Any]) -> Iterator[Outline]:
    """The inverse of `geojson.outline`."""
    kind, shapes = feature["geometry"]["type"], feature["geometry"]["coordinates"]
    for shape in shapes if kind.startswith("Multi") else [shapes]:
        points = shape if "Line" in kind else shape[0][::-1]
        # A piece at the 180th meridian may begin anywhere, so it gets a top edge of no length.
        points = [points[0], *points] if kind == "MultiPolygon" else points
        role = feature["properties"]["patch"].split()[0]
        yield Outline(role, [Position(latitude, longitude) for longitude, latitude in points])


def _read_whole_bands(path: Path, periods_s: Sequence[float]) -> Array:
    """PGA, PGV and the responses at every site: (sites, percentiles, measures)."""
    import pandas as pd

    columns = [SCALARS[PGA], SCALARS[PGV], *(f"psa_{period_s:g}s_m_s2" for period_s in periods_s)]
    values = pd.read_parquet(path, columns=columns).to_numpy(float)
    return values.reshape(-1, len(PERCENTILES), len(columns))


def _read_shown(
    results: StoredResults,
    area: MapView,
    featured: Sequence[str] | None,
    measuring: Measuring,
    total: Path | None,
) -> list[ShownSite]:
    nearest_first = np.argsort(area.medians("rupture_distance_km"), kind="stable").tolist()
    if featured is not None:
        wanted = set(featured)
        numbers = [n for n in nearest_first if area.sites[n]["site"] in wanted]
    else:  # Earlier releases did not list them.
        numbers = [n for n in nearest_first if n < area.n_named] or nearest_first[:_SHOWN_OF_A_GRID]
    names = [area.sites[number]["site"] for number in numbers[:_MOST_SHOWN]]
    of_source = _to_bands(results.summary_at(names), names, measuring)
    wholes = _to_bands(_read_at(total, names), names, measuring) if total else [None] * len(names)
    parts = zip(numbers, of_source, wholes, strict=False)
    return [ShownSite(number, area.sites[number], own, whole) for number, own, whole in parts]


def _read_at(path: Path, sites: Sequence[str]) -> "pd.DataFrame":
    import pandas as pd

    return pd.read_parquet(path, filters=[("site", "in", list(sites))])


def _to_bands(table: "pd.DataFrame", sites: Sequence[str], measuring: Measuring) -> Any:
    """From rows of percentiles, the horizontal bands: (sites, percentiles, measures)."""
    values = np.full((len(sites), len(PERCENTILES), len(ROWS), len(measuring.columns)), np.nan)
    where = [
        [*map(labels.index, table[key])]
        for key, labels in (("site", sites), ("percentile", PERCENTILES), ("component", ROWS))
    ]
    values[tuple(where)] = table[measuring.columns].to_numpy(float, na_value=np.nan)
    return horizontal(values)


def _span_inputs(
    drawn: Sequence[Mapping[str, float]], typical: Mapping[str, float]
) -> Iterator[DrawnInput]:
    for name, value in typical.items():
        values = [inputs[name] for inputs in drawn if name in inputs]
        yield DrawnInput(name, min(values), value, max(values))
