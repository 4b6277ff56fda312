"""A table of sites."""

from smgadb.errors import InputError
from smgadb.files.declarative.simulate_sites import MOST_SITES, SiteSpec
from smgadb.files.tables.frames import TableSource
from smgadb.files.tables.headings import SYNONYMS
from smgadb.files.tables.reading import read_table

_NAMES = [
    *("site", "site_name", "station", "code", "id", "custom_site_id", "site_id", "site_code"),
    *("station_name", "station_id", *SYNONYMS["station"], "地点", "地点名", "名称", "名前"),
]


def read_sites(source: TableSource) -> list[SiteSpec]:
    """Rows of latitude, longitude, name and vs30_m_s. Sites without names are numbered."""
    table = read_table(
        source,
        required=["latitude", "longitude"],
        optional=["name", "vs30_m_s"],
        aliases={
            "name": _NAMES,
            "vs30_m_s": ["vs30", "avs30", "vs_m_s"],
        },
        near_misses=False,
    )
    # Whatever else stands in the table may be the names or the ground, under any heading.
    table.mention_unread(every=not {"name", "vs30_m_s"} <= set(table.columns))
    table.required |= {"name"} & set(table.columns)
    if not 0 < len(table.rows) <= MOST_SITES:
        raise InputError(
            f"has {len(table.rows):,} sites",
            file=table.path,
            remedy=f"Give from 1 to {MOST_SITES:,}",
        )
    return [
        row.validated(
            SiteSpec,
            name=row.text("name") or f"site-{number}",
            **{key: row.number(key) for key in ("latitude", "longitude", "vs30_m_s")},
        )
        for number, row in enumerate(table.rows, 1)
    ]
