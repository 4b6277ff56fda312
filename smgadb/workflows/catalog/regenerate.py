"""Rewrites the shipped figures of slip models, and their aliases, from folders of their files.

python -m smgadb.workflows.catalog.regenerate FOLDER...
"""

import argparse
import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from smgadb.files.declarative.study import Study
from smgadb.files.slip.labels import slip_labels
from smgadb.files.slip.reading import read_slip_model
from smgadb.resources import shipped
from smgadb.storage import published
from smgadb.workflows.catalog.slip_models import study_of_slip_model


def shipped_texts(folders: Iterable[Path]) -> dict[Path, str]:
    """Every generated file of the catalog. A model's other editions become its aliases."""
    labels = slip_labels()
    studies: dict[str, Study] = {}
    for path in sorted(path for folder in folders for path in folder.rglob("*.fsp")):
        slip = read_slip_model(path, quiet=True)
        if not labels.originals_of(slip.tag):
            study = study_of_slip_model(slip, path)
            tag = str(study.models[0].tag)
            if studies.setdefault(tag, study) != study or not labels.event_of(tag):
                raise ValueError(f"{path}: its tag {tag} is another file's, or has no label")
    texts = {
        published.slip_folder() / f"{s.id}.json": _laid_out(s.table()) for s in studies.values()
    }
    texts[shipped("catalog") / published.ALIASES] = _laid_out({"model": _aliases(studies)})
    return {path: f"{text}\n" for path, text in texts.items()}


def _aliases(studies: dict[str, Study]) -> dict[str, str]:
    labels = slip_labels()
    aliases: dict[str, str] = {}
    for tag, study in sorted(studies.items()):
        (model,) = study.models
        others = [copy.lower() for copy in labels.copies.get(tag, [])]
        if tag in labels.files and labels.files[tag].former_model:
            others.append(f"{model.event}/{labels.files[tag].former_model}")
        aliases = dict.fromkeys(others, str(model.id)) | aliases
    return dict(sorted(aliases.items()))


def _laid_out(value: Any, depth: int = 0) -> str:
    """JSON with a line for each key, but with each plane and each asperity on one line."""
    indent = "\n" + " " * (depth + 1)
    if isinstance(value, dict) and depth < 3:
        items, ends = (
            [f"{json.dumps(k)}: {_laid_out(v, depth + 1)}" for k, v in value.items()],
            "{}",
        )
    elif isinstance(value, list) and value and isinstance(value[0], dict):
        items, ends = [_laid_out(item, depth + 1) for item in value], "[]"
    else:
        return json.dumps(value, ensure_ascii=False)
    return ends[0] + indent + f",{indent}".join(items) + indent[:-1] + ends[1]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", type=Path, nargs="+", help="all the folders of FSP files")
    texts = shipped_texts(parser.parse_args().folders)
    for path, text in texts.items():
        path.write_text(text, encoding="utf-8")
    print(f"Wrote {len(texts)} files")
    for path in sorted(set(published.slip_folder().iterdir()) - texts.keys()):
        print(f"No file was given for {path.name}")


if __name__ == "__main__":
    main()
