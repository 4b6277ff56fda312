"""What one simulated motion costs in CPU time, with the defaults, and what that compares with."""

import io
import os
import subprocess
import sys
import tarfile
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from scipy import fft

from smgadb.physics.simulate.motion import FFT_ROWS, Motion
from smgadb.workflows.simulate.ensemble import Simulator
from smgadb.workflows.simulate.plan import plan_simulation

RELEASE = "7f1a4c6"
CHECKOUT = Path(__file__).resolve().parents[1]
# Magnitude, depth (km) and dip.
EARTHQUAKES = {"interplate": (7.5, 40, 20), "crustal": (7.0, 12, 90), "intraslab": (7.0, 70, 50)}
_SCENARIO = """
realisations = {realisations}
sites = "sites.csv"

[event]
class = "{name}"
magnitude = {0}
latitude = 38.3
longitude = 141.9
depth_km = {1}

[fault]
strike_deg = 200
dip_deg = {2}
rake_deg = 90

[output]
waveform_sites = ["S0"]
"""
# Any release can run this. It prints the CPU time of each part of the ensemble, and then waits.
_TIMED_RUN = """
import sys, time, warnings
import smgadb

assert smgadb.__file__.startswith(sys.argv[1]), smgadb.__file__
warnings.simplefilter("ignore")
clock_s = []

def progress(label, done, total):
    clock_s.append(time.process_time())
    if done:
        print(clock_s[-1] - clock_s[-2], flush=True)
        if not sys.stdin.readline() or done == total:
            sys.exit()

smgadb.simulate("scenario.toml", out="out", db="workspace", workers=1, progress=progress)
"""
_SITES, _REALISATIONS, _PYROTD_MOTIONS = 100, 10, 3


@contextmanager
def scenario_folder(name: str, n_sites: int, realisations: int) -> Iterator[Path]:
    """A folder with scenario.toml, whose sites are strewn up to 220 km from the epicentre."""
    places = np.random.default_rng(0).uniform((37.0, 140.0), (39.6, 142.5), (n_sites, 2))
    rows = (f"S{n},{latitude},{longitude}\n" for n, (latitude, longitude) in enumerate(places))
    text = _SCENARIO.format(*EARTHQUAKES[name], name=name, realisations=realisations)
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "sites.csv").write_text("name,latitude,longitude\n" + "".join(rows))
        Path(folder, "scenario.toml").write_text(text)
        yield Path(folder)


@contextmanager
def release_source() -> Iterator[Path | None]:
    """The first release, unpacked from the history; None where the checkout has no history."""
    command = ["git", "-C", str(CHECKOUT), "archive", RELEASE]
    try:
        packed = subprocess.run(command, check=True, capture_output=True).stdout
    except (OSError, subprocess.CalledProcessError):
        print(f"Commit {RELEASE} is not in this checkout, so it is not timed.", file=sys.stderr)
        yield None
        return
    with tempfile.TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(packed)) as tar:
        tar.extractall(folder, filter="data")
        yield Path(folder).resolve()


def environment_of(source: Path) -> dict[str, str]:
    return os.environ | {"PYTHONPATH": str(source), "OPENBLAS_NUM_THREADS": "1"}


def motion_costs(release: Path | None) -> list[dict[str, Any]]:
    """A row for each class of earthquake."""
    rows = []
    for name in EARTHQUAKES:
        now_ms, *others_ms = _motion_ms(name, [CHECKOUT, release] if release else [CHECKOUT])
        release_ms = others_ms[0] if release else None
        ratio = release_ms and now_ms / release_ms
        rows.append(
            {"class": name, "motion_ms": now_ms, "release_ms": release_ms, "to_release": ratio}
            | _measures_alone(name)
        )
    return rows


def _motion_ms(name: str, sources: Sequence[Path]) -> list[float]:
    """Through `smgadb.simulate`, in a process for each of the packages in `sources`.

    They take turns, a part of the ensemble at a time, so that other work on the machine slows them
    alike. The first part bears the imports and the compiling, and is not counted.
    """
    with ExitStack() as stack:
        runs = [stack.enter_context(_parts_s(name, source)) for source in sources]
        parts_s = np.array([*zip(*runs, strict=True)])
    return (1e3 * parts_s[1:].mean(axis=0) * len(parts_s) / (_SITES * _REALISATIONS)).tolist()


@contextmanager
def _parts_s(name: str, source: Path) -> Iterator[Iterator[float]]:
    command, pipe = [sys.executable, "-c", _TIMED_RUN, str(source)], subprocess.PIPE
    with (
        scenario_folder(name, _SITES, _REALISATIONS) as folder,
        subprocess.Popen(
            command, bufsize=0, stdin=pipe, stdout=pipe, cwd=folder, env=environment_of(source)
        ) as run,
    ):

        def parts_s() -> Iterator[float]:
            assert run.stdin and run.stdout
            for line in run.stdout:
                yield float(line)
                run.stdin.write(b"\n")
            if run.wait():
                raise subprocess.CalledProcessError(run.returncode, "smgadb.simulate")

        yield parts_s()


def _measures_alone(name: str) -> dict[str, Any]:
    """The measures alone: beside their exact path, beside pyRotd, and beside the transforms."""
    with scenario_folder(name, _SITES // 2, 1) as folder:
        plan = plan_simulation(folder / "scenario.toml", None, folder / "workspace")
    simulator, measuring = Simulator(plan.settings, plan.members[0]), plan.settings.measuring
    motions = [simulator.motion(site) for site in plan.sites]
    errors = [np.abs(measuring.of(each) / measuring.exactly(each) - 1).max() for each in motions]
    return {
        "samples": round(np.mean([motion.series.shape[-1] for motion in motions])),
        "measures_ms": _mean_ms(measuring.of, motions),
        "transforms_ms": _mean_ms(_transforms, motions),
        "exact_ms": _mean_ms(measuring.exactly, motions),
        "worst_error_percent": 100 * float(max(errors)),
        "to_pyrotd": _to_pyrotd(measuring.of, measuring.periods_s, motions[:_PYROTD_MOTIONS]),
    }


def _transforms(motion: Motion) -> None:
    """The floor: from noise to its spectrum, back to acceleration, and back again for intensity."""
    spectra = fft.rfft(np.ones((FFT_ROWS, motion.series.shape[-1]), np.float32))
    fft.irfft(spectra)
    fft.irfft(spectra)


def _to_pyrotd(
    measure: Callable[[Motion], Any], periods_s: Sequence[float], motions: Sequence[Motion]
) -> float | None:
    """All of our measures, over pyRotd's response spectra and RotD50 alone."""
    try:
        import pyrotd
    except ImportError:
        print("pyRotd is not installed, so it is not timed.", file=sys.stderr)
        return None
    pyrotd.processes, frequencies_hz = 1, 1 / np.array(periods_s)

    def spectra(motion: Motion) -> None:
        interval_s, acceleration = motion.interval_s, motion.acceleration_m_s2
        for component in acceleration:
            pyrotd.calc_spec_accels(interval_s, component, frequencies_hz)
        pyrotd.calc_rotated_spec_accels(
            interval_s, *acceleration[:2], frequencies_hz, percentiles=[50]
        )

    return _mean_ms(measure, motions) / _mean_ms(spectra, motions)


def _mean_ms(work: Callable[[Motion], Any], motions: Sequence[Motion]) -> float:
    work(motions[0])
    started_s = time.process_time()
    for motion in motions:
        work(motion)
    return 1e3 * (time.process_time() - started_s) / len(motions)
