"""The `ldauth` command. Each command imports what it needs when it runs, so that all of them start quickly."""

import os
import sqlite3
import sys

import click

from ldauth.child import collect_rarely
from ldauth.cli import aligning, changes, checking, linking, maintenance, publishing, redirecting, serving
from ldauth.cli.common import tell
from ldauth.errors import LdauthError

COMMANDS = [
    serving.serve,
    publishing.load,
    publishing.harvest,
    publishing.convert,
    publishing.export,
    checking.check,
    linking.link,
    aligning.align,
    redirecting.redirect,
    changes.changes,
    maintenance.status,
    maintenance.rebuild,
    maintenance.backup,
    maintenance.withdraw,
    maintenance.sync,
]


@click.group(commands=COMMANDS, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="ldauth")
def cli() -> None:
    """Publish a library's authority file as linked data.

    The exit status is 0 when the work is done, and 2 when nothing was done. It is 1 when the work is done, but records
    were rejected or errors were found.
    """
    from ldauth.catalog.connection import require_sqlite

    require_sqlite()


def main() -> None:
    if sys.argv[1:2] != ["serve"]:
        collect_rarely()
    try:
        sys.exit(cli.main(prog_name="ldauth", standalone_mode=False))
    except click.ClickException as error:
        error.show()
    except click.Abort:
        tell(["Interrupted."])
    except LdauthError as error:
        tell([str(error)])
    except sqlite3.DatabaseError as error:
        tell([f"The catalog cannot be read: {error}. Run `ldauth rebuild`, or restore a backup."])
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except OSError as error:
        tell([f"{error.filename or 'ldauth'}: {error.strerror or error}."])
    sys.exit(2)
