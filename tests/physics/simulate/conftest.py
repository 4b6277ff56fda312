import numpy as np
import pytest

from smgadb.files.declarative.simulate import SimulateFile
from smgadb.physics.geometry import Position
from smgadb.physics.recipe import characterise
from smgadb.physics.simulate.layout import Placement, laid_out
from smgadb.physics.units import seismic_moment_nm
from smgadb.workflows.scaling.recipes import recipe_laws
from smgadb.workflows.simulate.presets import choose_preset


@pytest.fixture(scope="session")
def lay_out():
    """A recipe's source, and that source on a deep fault with its asperities placed at random."""

    def made(tectonic_class="intraslab", magnitude=7.0, seed=0, wishes=None, **options):
        moment_nm = seismic_moment_nm(magnitude)
        source = characterise(recipe_laws(tectonic_class), moment_nm=moment_nm, **options)
        placement = Placement(
            hypocentre=Position(38, 142, 10 + source.width_km),
            strike_deg=200,
            dip_deg=35,
            rake_deg=90,
            start=(0.3, 0.7),
            asperities=wishes or np.random.default_rng(seed).random((len(source.asperities), 2)),
        )
        return source, laid_out(source, placement)

    return made


@pytest.fixture(scope="session")
def preset_named():
    """A shipped preset's terms, as a crustal earthquake would get them."""
    return lambda name: choose_preset(SimulateFile(model="any", preset=name), "crustal", None).terms
