"""The command line. Each module here offers one `command`, named after it.

A command imports its work inside its function, so that `--help` loads no numeric library.
"""

from importlib import import_module
from pkgutil import iter_modules
from typing import Any

import click

from xladdin import __version__
from xladdin.errors import InputError

BAD_INPUT = 2


class Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return sorted(each.name for each in iter_modules(__path__) if not each.name.startswith("_"))

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in self.list_commands(ctx):
            return None
        command: click.Command = import_module(f"{__name__}.{cmd_name}").command
        return command

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except InputError as error:
            click.echo(error, err=True)
            ctx.exit(BAD_INPUT)


@click.group(cls=Commands)
@click.version_option(__version__, prog_name="xladdin")
def main() -> None:
    """Actuarial studies on workbooks, and the add-in for Excel and LibreOffice Calc."""
