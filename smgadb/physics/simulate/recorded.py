"""The motion at a station, from a rupture summed with the small events that it recorded."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from scipy import fft

from smgadb.physics.rays import VelocityModel
from smgadb.physics.simulate.motion import Motion, Sampling
from smgadb.physics.source import SourceModel
from smgadb.physics.summation import motion_span_s, patch_impulses, synthesize
from smgadb.physics.units import Array


@dataclass(frozen=True, eq=False)
class GreensFunctions:
    """A station's records by small event, each (components, samples) and timed from its S arrival.

    All begin at `start_s`. `rays_km` is each event's distance r.
    """

    components: tuple[str, ...]
    start_s: float
    records: Mapping[str | None, Array]
    rays_km: Mapping[str | None, float]


def recorded_motion(
    model: SourceModel,
    jitters: Sequence[Array],
    greens: GreensFunctions,
    site_km: Array,
    medium: VelocityModel,
    sampling: Sampling,
) -> Motion:
    """The recorded components, with time zero at the S arrival from the hypocentre.

    It is the sum of `physics.summation` (Irikura 1986), each patch with its own small event.
    `site_km` is east, north and depth from the epicentre, shape (3,).
    """
    s_travel_s = float(medium.rays(model.hypocentre_km, site_km).time_s)
    terms = [
        (
            patch_impulses(p, site_km, greens.rays_km[p.small_event], medium, s_travel_s, jitter),
            greens.records[p.small_event],
        )
        for p, jitter in zip(model.patches, jitters, strict=True)
    ]
    interval_s = sampling.interval_s
    start_s, n_samples = sampling.window(*motion_span_s(terms, interval_s, greens.start_s))
    summed = synthesize(terms, interval_s, greens.start_s, start_s, n_samples, sampling.n_prime)
    spectra = fft.rfft(summed)
    return Motion(greens.components, spectra, sampling, start_s, s_travel_s)
