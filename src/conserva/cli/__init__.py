"""The `conserva` command. A subcommand's module is imported only when it is run."""

from __future__ import annotations

import atexit
import gc
import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from typing import Any, NoReturn

import click

from conserva import __version__
from conserva.errors import TOO_LARGE, ConservaError
from conserva.support import memory

BAD_INPUT, BUG, INTERRUPTED, BROKEN_PIPE = 2, 70, 130, 141
_MEMO_ENTRIES = 1_000_000  # a command has the process to itself, and the whole library fits

_COMMANDS = {
    "check": "Prove or refute the claims in a .claim, .tex or .md file.",
    "list": "List the library's results and cited facts.",
    "prove": "Run derivations through the kernel.",
    "show": "Show a result's statement, hypotheses and steps.",
    "report": "Typeset derivations as LaTeX, PDF or HTML.",
    "export": "Print a LaTeX fragment to paste into a paper.",
    "verify": "Replay a certificate, with no search.",
    "simulate": "Hold formulas against simulation.",
    "plot": "Draw quantities of a claim file against one parameter.",
}


class _LazyGroup(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return [*_COMMANDS]

    def get_command(self, ctx: click.Context, name: str) -> click.Command | None:
        if name not in _COMMANDS:
            return None
        name = "listing" if name == "list" else name
        return getattr(import_module(f"{__name__}.{name}"), name)

    def resolve_command(self, ctx: click.Context, args: list[str]) -> Any:
        if args[0] not in _COMMANDS and not args[0].startswith("-") and not ctx.resilient_parsing:
            from difflib import get_close_matches

            near = ["check"] if "." in args[0] else get_close_matches(args[0], _COMMANDS, n=1)
            advice = f" Did you mean `conserva {near[0]}`?" if near else ""
            ctx.fail(f"No such command {args[0]!r}.{advice}")
        return super().resolve_command(ctx, args)

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl([*_COMMANDS.items()])

    def shell_complete(self, ctx: click.Context, incomplete: str) -> list[Any]:
        from click.shell_completion import CompletionItem

        names = [name for name in _COMMANDS if name.startswith(incomplete)]
        options = click.Command.shell_complete(self, ctx, incomplete)
        return [*(CompletionItem(name, help=_COMMANDS[name]) for name in names), *options]

    def invoke(self, ctx: click.Context) -> Any:
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper):
                stream.reconfigure(errors="backslashreplace")
        if os.environ.get("NO_COLOR"):
            ctx.color = False
        _collect_seldom()
        with memory.allowing(_MEMO_ENTRIES), _clean_exits():
            return super().invoke(ctx)


def _collect_seldom() -> None:
    """Terms and theorems stay in use, so looking for garbage often, or at exit, wastes time."""
    gc.set_threshold(100_000, 50, 50)
    atexit.register(gc.freeze)


@contextmanager
def _clean_exits() -> Iterator[None]:
    """Every way in which a command can fail, as a message and an exit status."""
    try:
        yield
    except (click.ClickException, click.exceptions.Exit):
        raise
    except ConservaError as error:
        _leave(BAD_INPUT, str(error))
    except BrokenPipeError:
        _discard_output()
        _leave(BROKEN_PIPE)
    except OSError as error:
        _discard_output()
        place = f"{error.filename}: " if error.filename else ""
        _leave(BAD_INPUT, f"{place}{error.strerror or error}")
    except (KeyboardInterrupt, click.Abort):
        _leave(INTERRUPTED, "interrupted")
    except (MemoryError, RecursionError):
        _leave(BAD_INPUT, TOO_LARGE)
    except Exception as error:
        # Python's own status for a crash is 1, which would read as "refuted".
        sys.excepthook(type(error), error, error.__traceback__)
        _leave(BUG, "this is a bug in Conserva")


def _discard_output() -> None:
    """Python flushes standard output as it exits, which would fail a second time."""
    with suppress(OSError, ValueError, AttributeError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _leave(status: int, message: str = "") -> NoReturn:
    if message:
        with suppress(OSError):
            click.echo(message, err=True)
    sys.exit(status)


@click.group(cls=_LazyGroup, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="conserva", message="%(prog)s %(version)s")
def main() -> None:
    """Machine-checked derivations for queueing theory.

    A TARGET is a result's id, a paper such as ayesta, a claim file, or a Python file of your own
    derivations.

    Exit status: 0 all proved; 1 something refuted; 2 bad input; 3 something not settled.
    """
