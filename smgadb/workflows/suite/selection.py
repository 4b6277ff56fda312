"""From a stored scenario to the chosen and scaled motions of one of its sites."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from smgadb.answers.suite import SuiteMotion
from smgadb.errors import InputError, counted, shortlist, suggestion
from smgadb.files.declarative.suite import NamedTarget, PercentileTarget, SuiteOptions
from smgadb.files.simulate.waveforms import labels
from smgadb.files.tables.frames import TableSource, is_frame
from smgadb.physics.simulate.measuring import DURATION, PGA, PGD, PGV, Measuring, horizontal
from smgadb.physics.simulate.motion import COMPONENTS, Motion
from smgadb.physics.simulate.rupture import rupture_distance_km
from smgadb.physics.suite import chosen_motions
from smgadb.physics.units import Array, moment_magnitude
from smgadb.progress import Progress
from smgadb.workflows.library.numbers import check_motions
from smgadb.workflows.library.repeating import plan_again
from smgadb.workflows.library.stored import StoredScenario
from smgadb.workflows.simulate.ensemble import Simulator
from smgadb.workflows.simulate.plan import SimulationPlan
from smgadb.workflows.simulate.sites import Site
from smgadb.workflows.suite import targets

# Beyond these, a scaled motion no longer has the duration or the shape of one so strong or weak.
_USUAL_FACTORS = (0.25, 4.0)
_CLOSE_RATIOS = (0.7, 1.5)


@dataclass(frozen=True)
class Suite:
    """`motions`, `rows` and `spectra` run together, scaled. `matched` marks the judged periods.

    `inherited` are the scenario's caveats, and any that its motions differ from the stored ones.
    """

    plan: SimulationPlan
    site: Site
    options: SuiteOptions
    target: targets.TargetSpectrum
    matched: Array
    motions: list[Motion]
    rows: list[SuiteMotion]
    spectra: Array
    inherited: list[str]

    @property
    def ratios(self) -> Array:
        """The suite's mean spectrum over the target, at the matched periods."""
        return (self.spectra.mean(axis=0) / self.target.psa_m_s2)[self.matched]


def selected_suite(
    stored: StoredScenario,
    site_name: str | None,
    wanted: "NamedTarget | TableSource",
    options: SuiteOptions,
    records: Path | str | None,
    progress: Progress,
) -> Suite:
    plan = plan_again(stored, records)
    site = _site(plan, site_name)
    if options.count > len(plan.members):
        raise InputError(
            f"the scenario has {counted(len(plan.members), 'realisation')}, fewer than "
            f"{options.count}",
            place="count",
            remedy="Lower --count, or raise `realisations` in its file and run it again",
        )
    target = _target(wanted, stored, plan, site, options.periods_s)
    matched = target.within(options.periods_s)
    measuring = Measuring(tuple(target.periods_s.tolist()), plan.settings.measuring.frequencies_hz)
    measured = []
    for member in plan.members:
        measured.append(measuring.of(Simulator(plan.settings, member).motion(site)))
        progress("Motions", len(measured), len(plan.members))
    spectra = horizontal(np.array(measured))[:, measuring.response].astype(float)
    if np.isnan(spectra).any():
        raise InputError(f"{site.name} has no horizontal motion", remedy="Choose another site")
    choice = chosen_motions(
        spectra[:, matched],
        target.psa_m_s2[matched],
        options.count,
        options.scale,
        options.at_least,
    )
    stem, motions, rows = labels([(site.name, site.position)])[0].stem, [], []
    for number, (index, factor, misfit) in enumerate(zip(*choice, strict=True), 1):
        # Made again, so that memory holds the suite and not every candidate.
        member, values = plan.members[index], horizontal(measured[index])
        motion, model = Simulator(plan.settings, member).motion(site), member.stochastic.model
        motions.append(motion.amplified(float(factor)))
        ew, ns, ud = (
            float(peak * factor) if np.isfinite(peak) else None
            for peak in measured[index][: len(COMPONENTS), PGA]
        )
        rows.append(
            SuiteMotion(
                motion=number,
                file=f"{stem}-{number:0{max(len(str(options.count)), 2)}d}",
                realisation=member.number,
                mw=moment_magnitude(model.moment_nm),
                rupture_distance_km=rupture_distance_km(model, model.frame.to_km(site.position)),
                scale_factor=float(factor),
                misfit_ln=float(misfit),
                pga_m_s2=float(values[PGA] * factor),
                pgv_m_s=float(values[PGV] * factor),
                pgd_m=float(values[PGD] * factor),
                pga_ew_m_s2=ew,
                pga_ns_m_s2=ns,
                pga_ud_m_s2=ud,
                duration_s=float(values[DURATION]),
                interval_s=motion.interval_s,
                n_samples=motion.acceleration_m_s2.shape[-1],
            )
        )
    scaled = spectra[choice.indices] * choice.scale_factors[:, None]
    numbered = {(site.name, m.number): each for m, each in zip(plan.members, measured, strict=True)}
    inherited = [*check_motions(stored, numbered), *plan.caveats]
    return Suite(plan, site, options, target, matched, motions, rows, scaled, inherited)


def suite_caveats(suite: Suite) -> list[str]:
    factors, caveats = np.array([row["scale_factor"] for row in suite.rows]), list(suite.inherited)
    if count := int(((factors < _USUAL_FACTORS[0]) | (factors > _USUAL_FACTORS[1])).sum()):
        caveats.append(
            f"Scaling by more than 4 times, up or down, was needed for {counted(count, 'motion')}. "
            "A scenario nearer to the target's strength would give a more lifelike suite."
        )
    if suite.ratios.min() < _CLOSE_RATIOS[0] or suite.ratios.max() > _CLOSE_RATIOS[1]:
        caveats.append(
            "The suite follows the target poorly at some periods: scaling cannot change the shape "
            "of a spectrum. Narrow the periods to those of your structure."
        )
    if missing := [name for name in COMPONENTS if name not in suite.motions[0].components]:
        caveats.append(f"The small event's record has no {' or '.join(missing)} component.")
    band_hz = suite.plan.trusted_band_hz(suite.site, suite.rows[0]["rupture_distance_km"])
    if band_hz and suite.options.periods_s[1] * band_hz[0] > 1:
        caveats.append(f"The motions at this site are trusted only up to {1 / band_hz[0]:.2g} s.")
    return caveats


def _site(plan: SimulationPlan, name: str | None) -> Site:
    named = {site.name: site for site in plan.sites if not site.on_grid}
    known = list(named) or [site.name for site in plan.sites]
    if name is None and len(named) == 1:
        return next(iter(named.values()))
    if name is None:
        remedy = f"Choose from: {shortlist(known, 20)}"
        raise InputError("say which site the suite is for", place="site", remedy=remedy)
    alike = [site for site in plan.sites if site.name.casefold() == name.strip().casefold()]
    if exact := [site for site in alike if site.name == name or len(alike) == 1]:
        return exact[0]
    remedy = suggestion(name, known)
    raise InputError(f"the scenario has no site {name!r}", place="site", remedy=remedy)


def _target(
    wanted: "NamedTarget | TableSource",
    stored: StoredScenario,
    plan: SimulationPlan,
    site: Site,
    range_s: tuple[float, float],
) -> targets.TargetSpectrum:
    if isinstance(wanted, Path) or is_frame(wanted):
        return targets.table_target(wanted, range_s)
    if not isinstance(wanted, PercentileTarget):
        return targets.code_target(wanted, range_s)
    measuring = plan.settings.measuring
    columns = measuring.columns[measuring.response]
    # Runs of the first release have a median, but no whole uncertainty.
    rows = stored.table("summary" if wanted.percentile == 50 else "total", site.name)
    if "RotD50" not in set(rows.component):
        cause = f"{site.name} has no RotD50, which needs two horizontal components"
        raise InputError(cause, place="target", remedy="Give a design spectrum")
    band = rows[rows.component == "RotD50"].sort_values("percentile")[columns].to_numpy(float)
    return targets.percentile_target(wanted.percentile, measuring.periods_s, band)
