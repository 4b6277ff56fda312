"""The entry point: gathers the commands, and turns a user's mistake into exit status 2."""

import importlib
import io
import pkgutil
import sys
import warnings
from typing import Annotated, Any

import typer

from smgadb.cli import commands
from smgadb.errors import SmgadbError, SmgadbWarning
from smgadb.garbage import collect_garbage_seldom
from smgadb.version import __version__


def build_app() -> typer.Typer:
    app = typer.Typer(
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    )
    app.callback(invoke_without_command=True)(_root)
    for module in pkgutil.iter_modules(commands.__path__):
        importlib.import_module(f"{commands.__name__}.{module.name}").register(app)
    return app


def _root(
    version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
) -> None:
    """Catalog, estimate and simulate the strong motion generation areas (SMGAs) of earthquakes."""
    if version:
        print(__version__)
        raise typer.Exit


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    print(f"warning: {message}", file=sys.stderr)


def main(arguments: list[str] | None = None) -> None:
    if arguments is None:  # the process is this command's own
        collect_garbage_seldom()
    for stream in (sys.stdout, sys.stderr):
        # Names and units are not ASCII, whatever the locale or a Windows pipe assumes.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    with warnings.catch_warnings():
        warnings.simplefilter("default", SmgadbWarning)
        warnings.showwarning = _show_warning
        try:
            build_app()(arguments, prog_name="smgadb")
        except SmgadbError as error:
            print(f"error: {error}", file=sys.stderr)
            sys.exit(2)
