"""Ground-motion models (GMMs): regressions of recorded shaking on magnitude, distance and Vs30."""

import logging
import math
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np

from smgadb.physics.attenuation import MORIKAWA_PERIODS_S, morikawa_fujiwara
from smgadb.physics.geometry import fault_axes, wrapped_deg
from smgadb.physics.source import Patch, SourceModel
from smgadb.physics.units import CM_PER_M, STANDARD_GRAVITY_M_S2, Array

_FARTHEST_KM, _HIGHEST_VS30_M_S = 300.0, 1500.0


class GmmEarthquake(NamedTuple):
    """What the models ask of the earthquake. `top_km` is the depth of the fault's top edge."""

    tectonic_class: str
    magnitude: float
    hypocentre_depth_km: float
    top_km: float
    dip_deg: float
    rake_deg: float | None


class GmmSite(NamedTuple):
    """What the models ask of a site.

    Its distances are to the fault, to the fault's outline on the map (Joyner-Boore), across the
    strike from the top edge (positive on the hanging wall), and to the hypocentre.
    """

    vs30_m_s: float
    rupture_km: float
    joyner_boore_km: float
    across_km: float
    hypocentre_km: float


class GmmPrediction(NamedTuple):
    """Medians in SI and total sigmas in ln: of PGA, of PGV, and then at each of `periods_s`.

    NaN stands for what the model does not give.
    """

    periods_s: Array
    medians: Array
    sigmas: Array

    def at(self, periods_s: Array) -> "GmmPrediction":
        """At other periods, by interpolation in log-log; NaN beyond the model's own."""

        def moved(values: Array) -> Array:
            wanted, known = np.log(periods_s), np.log(self.periods_s)
            return np.r_[values[:2], np.interp(wanted, known, values[2:], np.nan, np.nan)]

        return GmmPrediction(periods_s, np.exp(moved(np.log(self.medians))), moved(self.sigmas))


class GmmRange(NamedTuple):
    """Where a model holds, as in pygmm. `most_mw` is for strike-slip, reverse and normal faults.

    The defaults are those of Boore et al. (2014), which serve where a model's own are not known.
    """

    most_mw: tuple[float, float, float]
    least_mw: float = 3.0
    lowest_vs30_m_s: float = 150.0
    deepest_top_km: float = math.inf


def _boore_mechanism(rake_deg: float) -> str:
    """pygmm's code. Slip within 30 degrees of the horizontal is strike-slip (Boore et al. 2014)."""
    return "SS" if not 30 < abs(rake_deg) < 150 else "RS" if rake_deg > 0 else "NS"


def _chiou_youngs_mechanism(rake_deg: float) -> str:
    """Only slip within 30 degrees of straight down is normal (Chiou & Youngs 2014)."""
    return "RS" if 30 <= rake_deg <= 150 else "NS" if -120 <= rake_deg <= -60 else "SS"


class Gmm(NamedTuple):
    """A model, and the classes of earthquake that it is for. One has no `pygmm_name`."""

    name: str
    classes: tuple[str, ...]
    pygmm_name: str | None
    holds: GmmRange
    class_of_rake: Callable[[float], str] = _boore_mechanism

    def predict(self, earthquake: GmmEarthquake, site: GmmSite) -> GmmPrediction:
        if self.pygmm_name is None:
            return _morikawa(earthquake, site)
        return _through_pygmm(self.pygmm_name, self._mechanism(earthquake), earthquake, site)

    def covers(self, earthquake: GmmEarthquake, site: GmmSite) -> bool:
        """Whether the model serves here without being extrapolated."""
        most_mw = self.holds.most_mw[{"RS": 1, "NS": 2}.get(self._mechanism(earthquake), 0)]
        return (
            self.holds.least_mw <= round(earthquake.magnitude, 6) <= most_mw
            and earthquake.top_km <= self.holds.deepest_top_km
            and self.holds.lowest_vs30_m_s <= site.vs30_m_s <= _HIGHEST_VS30_M_S
            and site.rupture_km <= _FARTHEST_KM
        )

    def _mechanism(self, earthquake: GmmEarthquake) -> str:
        rake_deg = earthquake.rake_deg
        return "U" if rake_deg is None else self.class_of_rake(wrapped_deg(rake_deg))


def gmms_of(tectonic_class: str) -> list[Gmm]:
    """The models for a class of earthquake.

    >>> [gmm.name for gmm in gmms_of("intraslab")]
    ['BC Hydro (2016)', 'Morikawa & Fujiwara (2013)']
    """
    return [gmm for gmm in _GMMS if tectonic_class in gmm.classes]


def gmm_earthquake(tectonic_class: str, magnitude: float, model: SourceModel) -> GmmEarthquake:
    """The dip and the rake are those of the largest patch."""
    main = _largest(model)
    top_km = max(min(float(patch.corners_km()[0, 2]) for patch in model.patches), 0.0)
    depth_km = model.hypocentre.depth_km
    return GmmEarthquake(tectonic_class, magnitude, depth_km, top_km, main.dip_deg, main.rake_deg)


def gmm_site(model: SourceModel, site_km: Array, rupture_km: float, vs30_m_s: float) -> GmmSite:
    """A site's distances from a source, given the shortest one."""
    outside_km = []
    for patch in model.patches:
        offset_km = _from_top_corner_km(patch, site_km)
        size_km = patch.length_km, patch.width_km * math.cos(math.radians(patch.dip_deg))
        outside_km.append(float(np.linalg.norm(offset_km - np.clip(offset_km, 0, size_km))))
    across_km = float(_from_top_corner_km(_largest(model), site_km)[1])
    hypocentre_km = max(float(np.linalg.norm(site_km - model.hypocentre_km)), rupture_km)
    return GmmSite(vs30_m_s, rupture_km, min(*outside_km, rupture_km), across_km, hypocentre_km)


def footwall_site(earthquake: GmmEarthquake, rupture_km: float, vs30_m_s: float) -> GmmSite:
    """A site across the strike from the fault, on the side away from which it dips."""
    apart_km = math.sqrt(max(rupture_km**2 - earthquake.top_km**2, 0.0))
    below_km = max(earthquake.hypocentre_depth_km - earthquake.top_km, 0.0)
    beyond_km = below_km / math.tan(math.radians(max(earthquake.dip_deg, 5.0)))
    hypocentre_km = math.hypot(apart_km + beyond_km, earthquake.hypocentre_depth_km)
    return GmmSite(vs30_m_s, rupture_km, apart_km, -apart_km, hypocentre_km)


def _largest(model: SourceModel) -> Patch:
    return max(model.patches, key=lambda patch: patch.length_km * patch.width_km)


def _from_top_corner_km(patch: Patch, site_km: Array) -> Array:
    """On the map: along the strike, and towards the side to which the patch dips."""
    east, north = fault_axes(patch.strike_deg, patch.dip_deg)[0][:2]
    return np.array([[east, north], [north, -east]]) @ (site_km - patch.corners_km()[0])[:2]


def _through_pygmm(
    name: str, mechanism: str, earthquake: GmmEarthquake, site: GmmSite
) -> GmmPrediction:
    import pygmm  # takes half a second

    scenario = pygmm.Scenario(
        event_type="intraslab" if earthquake.tectonic_class == "intraslab" else "interface",
        mag=earthquake.magnitude,
        depth_hyp=earthquake.hypocentre_depth_km,
        depth_tor=earthquake.top_km,
        dip=earthquake.dip_deg,
        mechanism=mechanism,
        v_s30=site.vs30_m_s,
        dist_rup=site.rupture_km,
        dist_jb=site.joyner_boore_km,
        dist_x=site.across_km,
        dist_hyp=site.hypocentre_km,
        on_hanging_wall=site.across_km >= 0,
    )
    # `Gmm.covers` tells of extrapolation, once and in plain words.
    with warnings.catch_warnings(action="ignore"), _root_logger_left_alone():
        model: Any = getattr(pygmm, name)(scenario)
    pgv = (np.nan, np.nan) if model.INDEX_PGV is None else (model.pgv, model.ln_std_pgv)
    medians = np.r_[model.pga, np.nan, model.spec_accels] * STANDARD_GRAVITY_M_S2
    medians[1] = pgv[0] / CM_PER_M
    return GmmPrediction(model.periods, medians, np.r_[model.ln_std_pga, pgv[1], model.ln_stds])


@contextmanager
def _root_logger_left_alone() -> Iterator[None]:
    """pygmm logs to the root logger, which would then set itself up to print on stderr."""
    handler, root = logging.NullHandler(), logging.getLogger()
    root.addHandler(handler)
    try:
        yield
    finally:
        root.removeHandler(handler)


def _morikawa(earthquake: GmmEarthquake, site: GmmSite) -> GmmPrediction:
    terms = earthquake.tectonic_class, earthquake.magnitude, site.rupture_km, site.vs30_m_s
    return GmmPrediction(MORIKAWA_PERIODS_S, *morikawa_fujiwara(*terms))


_CRUSTAL, _SUBDUCTION = ("crustal",), ("interplate", "intraslab")
_GMMS = (
    Gmm(
        "Boore et al. (2014)", _CRUSTAL, "BooreStewartSeyhanAtkinson2014", GmmRange((8.5, 8.5, 7.0))
    ),
    Gmm(
        "Chiou & Youngs (2014)",
        _CRUSTAL,
        "ChiouYoungs2014",
        GmmRange((8.5, 8.0, 8.0), least_mw=3.5, lowest_vs30_m_s=180.0, deepest_top_km=20.0),
        _chiou_youngs_mechanism,
    ),
    Gmm("BC Hydro (2016)", _SUBDUCTION, "AbrahamsonGregorAddo2016", GmmRange((8.5, 8.5, 8.5))),
    Gmm("Morikawa & Fujiwara (2013)", _CRUSTAL + _SUBDUCTION, None, GmmRange((9.0, 9.0, 9.0))),
)
