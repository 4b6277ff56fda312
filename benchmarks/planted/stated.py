"""A catalog model just as its study states it, with nothing assumed."""

from smgadb.physics.source import Patch, SourceModel
from smgadb.workflows.catalog.sources import CatalogModel


def build_stated_source(entry: CatalogModel) -> SourceModel:
    """Only for a study that leaves nothing open."""
    assert entry.hypocentre and not entry.missing(), entry.missing()
    patches = (
        Patch(**entry.patch_values(patch), rake_deg=patch.rake_deg, small_event=patch.small_event)
        for patch in entry.model.patches
    )
    return SourceModel(entry.hypocentre, tuple(patches))
