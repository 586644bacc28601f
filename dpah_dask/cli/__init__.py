"""The command `dpah`. Each command imports the library when it runs, so that --help answers at once."""

import io
import sys

import typer

from .. import __version__
from ..console import notice
from ..errors import InputError, SweepError
from ..gc_tuning import collect_seldom
from . import generate_command, network_commands, sweep_commands
from .flag_groups import with_flag_groups
from .help_texts import WithHelp

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
for command in (
    sweep_commands.run,
    sweep_commands.status,
    sweep_commands.explore,
    sweep_commands.report,
    sweep_commands.reproduce,
):
    app.command(cls=WithHelp)(with_flag_groups(command))
app.command(cls=generate_command.WithModelFlags)(generate_command.generate)
for network_command in (network_commands.inspect, network_commands.audit):
    app.command(cls=WithHelp)(with_flag_groups(network_command))


def _print_version(asked: bool) -> None:
    if asked:
        print(f"dpah-dask {__version__}")
        raise typer.Exit


@app.callback()
def _dpah(version: bool = typer.Option(False, "--version", callback=_print_version, help="Print the version.")) -> None:
    """Does a ranking algorithm treat the minority of a social network fairly, and why?"""


def main() -> None:
    """Run the command. A mistake in the input exits with status 2, and work that could not finish with 1."""
    collect_seldom()
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a name that the terminal cannot show is no error
    try:
        app(prog_name="dpah")
    except InputError as error:
        notice(f"Error: {error}")
        sys.exit(2)
    except (SweepError, OSError) as error:
        notice(f"Error: {error}")
        sys.exit(1)
    except MemoryError:
        notice("Error: this machine ran out of memory.")
        sys.exit(1)
