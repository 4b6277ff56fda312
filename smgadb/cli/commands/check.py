"""`smgadb check`."""

import typer

import smgadb
from smgadb.cli import options
from smgadb.cli.printing import print_record


def register(app: typer.Typer) -> None:
    @app.command(epilog=options.example("smgadb check estimate.toml --records data"))
    def check(
        file: options.File,
        records: options.Records = None,
        db: options.Db = None,
        style: options.Format = options.Style.TABLE,
    ) -> None:
        """Validate a file and its data before a long run."""
        found = dict(smgadb.check(file, records=records, db=db))
        if style is options.Style.TABLE:
            # They are on stderr already.
            found.pop("warnings", None)
        print_record(found, style)
