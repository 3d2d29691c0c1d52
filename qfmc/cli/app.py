"""The commands, and the one place where errors become a line and an exit status."""

import os
import sys
import warnings
from contextlib import suppress
from typing import Annotated, NoReturn

import typer

import qfmc
from qfmc.cli import console
from qfmc.cli.compile import compile_command
from qfmc.cli.decode import decode_command
from qfmc.cli.devices import devices_command
from qfmc.cli.draw import draw_command
from qfmc.cli.estimate import estimate_command
from qfmc.cli.explore import explore_command
from qfmc.cli.mine import mine_command
from qfmc.cli.opt import opt_command
from qfmc.cli.passes import passes_command
from qfmc.cli.run import run_command
from qfmc.cli.topics import ByTopic
from qfmc.cli.verify import verify_command

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)
"""Plain help and plain tracebacks: Rich's would slow down `--help`."""
_INTERRUPTED = 130
"""The status that a shell gives for Ctrl-C: 128 + SIGINT."""
_PIPE_CLOSED = 141
"""The status that a shell gives when the reader has gone: 128 + SIGPIPE."""
for command in (
    run_command,
    compile_command,
    decode_command,
    mine_command,
    verify_command,
    opt_command,
    passes_command,
    explore_command,
    draw_command,
    estimate_command,
    devices_command,
):
    # Left to itself, the list of commands cuts each description to one line. Given one, it wraps it.
    first_paragraph = " ".join((command.__doc__ or "").partition("\n\n")[0].split())
    app.command(command.__name__.removesuffix("_command"), cls=ByTopic, short_help=first_paragraph)(command)


def _version(asked: bool) -> None:
    if asked:
        print(f"qfmc {qfmc.__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """A compiler for Quantum Frequent-itemset Mining. Try: qfmc compile --target braket"""


def main(arguments: list[str] | None = None) -> None:
    """Run a command and exit: 0 on success, 1 on a failed check, 2 on bad input or usage."""
    console.be_quiet(False)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        warnings.simplefilter("default", qfmc.QfmcWarning)
        warnings.showwarning = lambda message, *_, **__: console.warn(str(message))
        try:
            app(arguments, prog_name="qfmc")
        except qfmc.QfmcError as error:
            console.fail(str(error))
            sys.exit(1 if isinstance(error, qfmc.VerificationError) else 2)
        except MemoryError:
            has_threshold = any(word.startswith("--min-") for word in arguments or sys.argv)
            advice = "raise --min-support, or use less data" if has_threshold else "give a smaller input"
            console.fail(f"out of memory; {advice}")
            sys.exit(2)
        except KeyboardInterrupt:
            _leave_interrupted(arguments)
        except SystemExit as leaving:
            if leaving.code == _INTERRUPTED:  # as Typer reports Ctrl-C
                _leave_interrupted(arguments)
            raise
        except console.ClosedPipe:
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or the last flush would complain
            sys.exit(_PIPE_CLOSED)


def _leave_interrupted(arguments: list[str] | None) -> NoReturn:
    """Exit at once, unless the `arguments` come from a program that goes on.

    Files are closed and workers ended by now. Python would still wait for each thread, and take Numba apart.
    """
    if arguments is not None:
        sys.exit(_INTERRUPTED)
    with suppress(OSError, ValueError):
        sys.stdout.flush()
    os._exit(_INTERRUPTED)
