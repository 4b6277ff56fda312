"""The papers' set-ups on synthetic records of the papers' own models."""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from pathlib import Path

import numpy as np

from benchmarks.planted import time_domain
from benchmarks.planted.stated import build_stated_source
from smgadb.files.declarative.estimate import EstimateFile
from smgadb.files.records.synthetic import knet_text
from smgadb.physics.geometry import LocalFrame
from smgadb.physics.source import Patch
from smgadb.physics.synthetic_records import like_noise, small_event_motion
from smgadb.resources import shipped
from smgadb.storage.workspace import Workspace
from smgadb.workflows.catalog.sources import catalog_model
from smgadb.workflows.estimate.run import load_estimate_file

NOISE = 0.1
_INTERVAL_S = 0.01
_BEFORE_S = 60.0


@dataclass(frozen=True)
class SetUp:
    """Stations lie at random in a sector around the patches: on land, as the real ones do."""

    model_id: str
    patches: slice
    n_stations: int
    azimuths_deg: tuple[float, float]
    distances_km: tuple[float, float]
    small_corner_hz: float


@dataclass(frozen=True)
class PlantedErrors:
    """How the world that makes the records differs from the file that describes it.

    All stations share the first three. The last two are standard deviations of each station's own
    error of the target's timing and amplitude.
    """

    pick_s: float
    velocity_factor: float
    small_offset_km: tuple[float, ...]
    station_s: float
    station_log10: float


_NO_ERRORS = PlantedErrors(0.0, 1.0, (0.0, 0.0, 0.0), 0.0, 0.0)
SET_UPS = {
    "fukuoka-2005": SetUp("2005-fukuoka/suzuki-iwata-2006", slice(1), 8, (70, 270), (20, 50), 1.0),
    "miyagi-oki-2005": SetUp(
        "2005-miyagi-oki/suzuki-iwata-2007", slice(2), 8, (260, 340), (50, 110), 3.0
    ),
    "tohoku-2011-miyagi": SetUp(
        "2011-tohoku/asano-iwata-2012", slice(2), 17, (240, 345), (80, 180), 0.2
    ),
    "tohoku-2011-fukushima": SetUp(
        "2011-tohoku/asano-iwata-2012", slice(2, 4), 8, (215, 330), (50, 110), 0.5
    ),
}


def published_patches(name: str, db: Path) -> tuple[Patch, ...]:
    with Workspace(db).reading() as connection:
        source = build_stated_source(catalog_model(connection, SET_UPS[name].model_id))
    return source.patches[SET_UPS[name].patches]


def plant(
    name: str,
    patches: tuple[Patch, ...],
    seed: int,
    folder: Path,
    errors: PlantedErrors = _NO_ERRORS,
) -> EstimateFile:
    """Write K-NET files of both events, and return the shipped file pointed at them.

    The target's noise has the target's own spectrum, so it is 10 % at every frequency.
    With `errors`, the small event gets an origin time, so that
    both events' arrivals are predicted from the file's wrong velocity and place.
    """
    set_up, generator = SET_UPS[name], np.random.default_rng(seed)
    file = load_estimate_file(shipped("scenarios") / f"{name}.toml", folder)
    event, small = file.event, file.small_events[0]
    frame, medium = LocalFrame(event.latitude, event.longitude), file.medium
    layers = [(layer.top_km, layer.vs_km_s) for layer in medium.layers]
    layers = layers or [(0.0, medium.source_vs_km_s(event.depth_km))]
    layers = [(top_km, vs_km_s * errors.velocity_factor) for top_km, vs_km_s in layers]
    is_timed, own_errors = errors is not _NO_ERRORS, np.random.default_rng((seed, 3))
    origin = event.time or datetime.now(UTC)
    start = origin.replace(microsecond=0) - timedelta(seconds=_BEFORE_S)
    small_time = start + timedelta(days=1, seconds=_BEFORE_S)
    centre_km = np.mean([patch.start_km for patch in patches], axis=0) * (1, 1, 0)
    folder.mkdir(parents=True, exist_ok=True)
    for number, azimuth in enumerate(
        np.radians(np.linspace(*set_up.azimuths_deg, set_up.n_stations))
    ):
        direction = np.array([np.sin(azimuth), np.cos(azimuth), 0])
        station_km = centre_km + generator.uniform(*set_up.distances_km) * direction
        small_km = tuple(frame.to_km(small.hypocentre) + errors.small_offset_km)
        travel_s, ray_km = time_domain.first_arrival(layers, small_km, station_km)
        clean = small_event_motion(
            generator, _INTERVAL_S, _BEFORE_S, travel_s, ray_km, set_up.small_corner_hz
        )
        terms = [time_domain.impulses(patch, layers, station_km, ray_km) for patch in patches]
        times_s, weights = map(np.concatenate, zip(*terms, strict=True))
        # The header's clock has whole seconds, so the origin's fraction goes into the delays.
        late_s = origin.microsecond / 1e6 + errors.pick_s + own_errors.normal(0, errors.station_s)
        weights *= 10 ** own_errors.normal(0, errors.station_log10)
        target = time_domain.summed(times_s + late_s, weights, clean, _INTERVAL_S)
        shaking = slice(round((_BEFORE_S + times_s.min() - 5) / _INTERVAL_S), None)
        strong = target[:, shaking][:, : round(np.ptp(file.misfit.window_s) / _INTERVAL_S)]
        target += like_noise(target, generator) * NOISE * strong.std() / target.std()
        recorded = clean + like_noise(clean, generator) * NOISE / 10
        if is_timed:
            recorded = np.pad(recorded, [(0, 0), (round(travel_s / _INTERVAL_S), 0)], "reflect")
        station, position = f"SYN{number + 1:03}", frame.to_position(station_km)
        for which, motion, days in ((event, target, 0), (small, recorded, 1)):
            begins = start + timedelta(days=days)
            for component, samples in zip(("EW", "NS"), motion, strict=True):
                text = knet_text(station, position, component, begins, _INTERVAL_S, samples)
                stem = station + str(which.records).strip("*")
                (folder / f"{stem}.{component}").write_text(text, encoding="ascii")
    data = file.data.model_copy(update={"stations": []})
    smalls = [small.model_copy(update={"time": small_time})] if is_timed else file.small_events
    changes = {"synthetic": True, "seed": seed, "data": data, "small_events": smalls}
    return file.model_copy(update=changes)


def with_search(file: EstimateFile, **changes: object) -> EstimateFile:
    return file.model_copy(update={"search": file.search.model_copy(update=changes)})
