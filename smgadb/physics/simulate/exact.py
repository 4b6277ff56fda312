"""The stochastic motion by its plain definition, which the fast one is tested against."""

import math
from dataclasses import replace

import numpy as np
from scipy import fft

from smgadb.physics import crack
from smgadb.physics.simulate import stages
from smgadb.physics.simulate.ground import SiteTerm
from smgadb.physics.simulate.rupture import subfault_onsets
from smgadb.physics.simulate.stages import ElementSource
from smgadb.physics.summation import patch_impulses, synthesize
from smgadb.physics.units import Array

# The stages have no phase, so an element rings before and after its noise.
_RINGING_S = 100.0


def exact_acceleration_m_s2(
    source: ElementSource,
    site_km: Array,
    term: SiteTerm,
    generator: np.random.Generator,
    start_s: float,
    n_samples: int,
) -> Array:
    """The equation of `stages`, in double precision and with nothing shared between sites.

    Each patch's element is made as a record, and is summed as a real one is (Irikura 1986).

    Parameters
    ----------
    source, term, generator
        As for the fast motion, whose random numbers are drawn in the same order.
    site_km
        East, north and depth from the epicentre, shape (3,).
    start_s, n_samples
        The window. Time zero is the S arrival from the hypocentre.

    Returns
    -------
    Array
        Unfiltered, shape (components, n_samples).
    """
    model, interval_s = source.rupture.model, source.sampling.interval_s
    s_travel_s = float(source.medium.rays(model.hypocentre_km, site_km).time_s)
    trains, distances = [], []
    for patch, jitter in zip(model.patches, source.jitters, strict=True):
        rays_km = source.medium.rays(subfault_onsets(patch, jitter)[0], site_km).length_km
        radius_km = crack.equivalent_radius_km(patch.area_km2 / patch.n_subfaults)
        heard_km = np.maximum(rays_km, radius_km)
        distances.append(np.average(heard_km**-2, weights=patch.subfault_weights**2) ** -0.5)
        train = patch_impulses(patch, site_km, distances[-1], source.medium, s_travel_s, jitter)
        trains.append(replace(train, weights=train.weights * rays_km / heard_km))
    distances_km = np.array(distances)

    noise = stages.draw_noise(source, distances_km, term.vs30_m_s, generator).astype(float)
    lead = math.ceil(_RINGING_S / interval_s)
    size = 2 * fft.next_fast_len(lead + noise.shape[-1], real=True)
    frequencies_hz = fft.rfftfreq(size, interval_s)
    strength_m_s = stages.expected_strength_m_s(source, distances_km)
    spectra = (
        fft.rfft(np.pad(noise, ((0, 0), (lead, 0))), size)
        * stages.source_spectra(source, frequencies_hz)
        * stages.path_spectra(source, frequencies_hz, distances_km)
        * stages.site_spectra(source.preset, frequencies_hz, term, strength_m_s)
        / interval_s
    )
    terms = [
        (train, fft.irfft(own * element.spectrum_nm(frequencies_hz)))
        for train, own, element in zip(trains, spectra, source.elements, strict=True)
    ]
    if source.fill is not None:
        lacking_nm = source.fill.spectra_nm(frequencies_hz)
        for train, own, spectrum_nm in zip(trains, spectra, lacking_nm, strict=True):
            signs = generator.choice((-1, 1), len(train.weights)) / np.linalg.norm(train.weights)
            filling = replace(train, weights=train.weights * signs, nt=1)
            terms.append((filling, fft.irfft(own * spectrum_nm)))
    record_start_s = -lead * interval_s
    return synthesize(
        terms, interval_s, record_start_s, start_s, n_samples, source.sampling.n_prime
    )
