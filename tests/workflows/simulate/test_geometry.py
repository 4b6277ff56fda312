"""A fault stays where the file puts it, anywhere on the Earth, and its planes stay together."""

import itertools

import numpy as np
import pytest
from geographiclib.geodesic import Geodesic

from smgadb.errors import InputError
from smgadb.physics.geometry import LocalFrame, Position
from smgadb.physics.simulate.measuring import PGV, ROTD50
from smgadb.physics.simulate.rupture import rupture_distance_km
from smgadb.workflows.simulate.ensemble import Simulator
from smgadb.workflows.simulate.plan import plan_simulation

SUMATRA = "2004-sumatra/rhie-2007-2"
ANDAMAN = [{"name": "A", "latitude": 11.62, "longitude": 92.73}]


def planned(**keys):
    return plan_simulation({"realisations": 6} | keys, None, None)


def on_the_trace(latitude, along_km):
    line = Geodesic.WGS84.Direct(latitude, -145.5, 110, 1e3 * along_km)
    return [{"name": "A", "latitude": line["lat2"], "longitude": line["lon2"]}]


def fixed(latitude, **fault):
    event = {"class": "crustal", "latitude": latitude, "longitude": -145.5, "depth_km": 2}
    plane = {"place": "top", "strike_deg": 110, "dip_deg": 90, "length_km": 300, "width_km": 16}
    return {"event": event, "fault": plane | fault, "sites": on_the_trace(latitude, 135)}


def slipping(planes, **fault):
    event = {"latitude": 63.3, "longitude": -145.5, "depth_km": 20, "magnitude": 7.9}
    whole = [event | {"magnitude": None, "slip_m": [[1, 2]]} | plane for plane in planes]
    whole = [{key: v for key, v in plane.items() if v is not None} for plane in whole]
    slip = {"event": event, "planes": whole}
    return {"slip": slip, "fault": fault, "sites": on_the_trace(63.3, 135)}


def outlines_km(plan):
    """Each realisation's corners of its faults, all in the frame of the file's own place."""
    frame = LocalFrame(*plan.scenario.event.hypocentre[:2])
    models = (member.stochastic.model for member in plan.members)
    return np.array(
        [[[*map(frame.to_km, m.outline(p))] for p in m.patches if p.spans_fault] for m in models]
    )


def gaps_km(plan):
    """The shortest distance between the corners of each two planes."""
    pairs = itertools.combinations(outlines_km(plan)[0], 2)
    return np.array([np.linalg.norm(a[:, None] - b, axis=-1).min() for a, b in pairs])


def median_pgv_m_s(plan):
    motions = (Simulator(plan.settings, member).motion(plan.sites[0]) for member in plan.members)
    return np.median([plan.settings.measuring.of(motion)[ROTD50, PGV] for motion in motions])


ANYWHERE = {"hypocentre_along": {"min": 0, "max": 1}}
LONG_PLANE = {"strike_deg": 110, "dip_deg": 40, "length_km": 300, "width_km": 30}


@pytest.mark.parametrize(
    "keys",
    [
        fixed(63.3),
        fixed(59.5, length_km=700),
        fixed(-70, place="centre", dip_deg=10, width_km=20),
        slipping([LONG_PLANE], **ANYWHERE),
    ],
)
def test_a_fixed_fault_does_not_move_with_its_hypocentre(keys):
    assert np.ptp(outlines_km(planned(**keys)), axis=0).max() < 0.05
    old = planned(**keys | {"fault": keys["fault"] | {"layout": "0.2"}})
    assert np.ptp(outlines_km(old), axis=0).max() > 5
    assert sum('fault.layout = "rigid"' in caveat for caveat in old.caveats) == 1


def test_a_site_on_the_trace_shakes_as_it_would_on_the_equator():
    north, equator = (planned(**fixed(latitude, hypocentre_along=0.1)) for latitude in (63.3, 0))
    model = north.members[0].stochastic.model
    site_km = model.frame.to_km(north.sites[0].position)
    assert rupture_distance_km(model, site_km) == pytest.approx(2.0, abs=0.01)
    assert median_pgv_m_s(north) == pytest.approx(median_pgv_m_s(equator), rel=0.02)


def test_a_far_plane_of_the_catalog_has_its_strike_from_its_own_north():
    plan = planned(model="2002-denali/oglesby-2004", sites=on_the_trace(63.3, 0), realisations=1)
    stated, model = plan.scenario.source.stored.model.planes[-1], plan.members[0].stochastic.model
    first, last = model.outline(model.patches[-1])[:2]
    line = Geodesic.WGS84.Inverse(*first[:2], *last[:2])
    assert (line["azi1"] + line["azi2"]) / 2 % 360 == pytest.approx(stated.strike_deg, abs=0.1)


@pytest.mark.parametrize(
    ("model", "sites"),
    [
        (SUMATRA, ANDAMAN),
        ("2011-tohoku/asano-iwata-2012", [{"name": "A", "latitude": 38, "longitude": 141}]),
    ],
)
def test_restating_an_angle_changes_nothing(model, sites):
    keys = {"model": model, "sites": sites, "realisations": 1}
    (own,) = planned(**keys).members
    for key, angle_deg in zip(("strike_deg", "dip_deg"), own.mechanism, strict=False):
        for table in ("fault", "event"):
            restated = planned(**keys, **{table: {key: angle_deg}})
            assert restated.members[0].stochastic == own.stochastic
            assert not any("no effect" in caveat for caveat in restated.caveats)
    assert model != SUMATRA or own.mechanism[1] == 11


def test_another_dip_keeps_planes_of_one_strike_joined():
    # A plane that dips 20 degrees down to the hypocentre, and one that goes on from it at 50.
    frame, planes = LocalFrame(63.3, -145.5), []
    for dip_deg, way, length_km in ((20, -1, 41), (50, 1, 40)):
        dip = np.radians(dip_deg)
        centre = frame.to_position((way * 10 * np.cos(dip), 0, 20 + way * 10 * np.sin(dip)))
        size = {"strike_deg": 0, "dip_deg": dip_deg, "length_km": length_km, "width_km": 20}
        planes.append(centre._asdict() | size)
    tilted = planned(**slipping(planes, dip_deg=35))
    assert [patch.dip_deg for patch in tilted.members[0].stochastic.model.patches] == [35, 65]
    assert gaps_km(tilted) == pytest.approx(gaps_km(planned(**slipping(planes))), abs=0.01)


def test_a_dip_that_would_part_the_planes_is_refused():
    with pytest.raises(InputError, match=r"fault\.dip_deg: .*main plane's 11 would part them"):
        planned(model=SUMATRA, sites=ANDAMAN, fault={"dip_deg": 20})
    own, turned = (planned(model=SUMATRA, sites=ANDAMAN, fault=f) for f in ({}, {"strike_deg": 0}))
    assert gaps_km(turned) == pytest.approx(gaps_km(own), abs=0.01)


@pytest.mark.parametrize(
    "longitude", [[179.9, -179.9], [-179.9, 179.9, 180], {"min": 179.9, "max": -179.9}]
)
def test_a_place_may_vary_across_the_180th_meridian(plan, longitude):
    made = plan(
        event={"longitude": longitude},
        sites=[{"name": "A", "latitude": 35.1, "longitude": 179.8}],
        realisations=6,
    )
    assert made.scenario.event.longitude % 360 == pytest.approx(180)
    drawn = [member.stochastic.model.hypocentre.longitude % 360 for member in made.members]
    assert 179.89 < min(drawn) < 180 < max(drawn) < 180.11


def test_a_range_around_the_earth_is_refused(plan):
    with pytest.raises(InputError, match=r"event\.longitude.*Swap its ends"):
        plan(event={"longitude": {"min": -179.9, "max": 179.9}})


def test_a_grid_spans_the_180th_meridian_the_short_way(plan):
    grid = {"latitude": [0, 0], "longitude": [179.5, -179.5], "spacing_km": 55.6}
    made = plan(event={"latitude": 0.5, "longitude": 180}, sites=None, grid=grid)
    assert [site.position for site in made.sites] == [Position(0, x) for x in (179.5, -180, -179.5)]
