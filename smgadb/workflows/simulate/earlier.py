"""A file that an earlier release stored, read so that it gives that release's numbers.

New physics is a term of a preset or a key of the file, which such a file lacks. Where a new key's
default changes the motion, its earlier value is put in here.
"""

from smgadb.files.declarative.simulate import SimulateFile

# Releases 0.1 and 0.2 did not sign their files. They wrote out every default, as no person does.
_ALWAYS_WRITTEN = frozenset(
    {"synthetic", "seed", "sensor", "sampling_hz", "n_prime", "small_events", "patches"}
    | {"fault", "medium", "ground", "elements", "output"}
)
_FIRST_RELEASES_Q = {"q0": 110.0, "q_exponent": 0.69}
_FIRST_RELEASE_CAVEAT = (
    "This file was stored by release 0.1, so it runs with the preset `plain`, which gives that "
    "release's numbers. Today's presets fit real earthquakes better: to use one, write its name as "
    '`preset`, such as "crustal", and remove q0 and q_exponent from [medium].'
)


def writing_release(file: SimulateFile) -> str | None:
    """The release that stored the file, such as "0.2"; None for a user's own."""
    if file.written_by is not None:
        return ".".join(file.written_by.split(".")[:2])
    if not (file.model_fields_set >= _ALWAYS_WRITTEN and "catalog" in file.output.model_fields_set):
        return None
    return "0.2" if "srf_version" in file.output.model_fields_set else "0.1"


def read_as_written(file: SimulateFile, caveats: list[str]) -> SimulateFile:
    """The same file in today's keys. One of today's, or a user's own, is returned as it is."""
    release = writing_release(file)
    if release not in ("0.1", "0.2"):
        return file
    changes: dict[str, object] = {
        "fault": file.fault.model_copy(update={"layout": file.fault.layout or "0.2"}),
        # These releases passed over stations that had no records.
        "stations": file.stations if file.records else None,
    }
    if release == "0.1" and file.preset is None:
        caveats.append(_FIRST_RELEASE_CAVEAT)
        usual = {
            key: None for key, q in _FIRST_RELEASES_Q.items() if getattr(file.medium, key) == q
        }
        changes |= {"preset": "plain", "medium": file.medium.model_copy(update=usual)}
    return file.model_copy(update=changes)
