"""`link`."""

import json
import os
import tempfile
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO

import click

from ldauth.cli import common
from ldauth.cli.common import counted, records, scheme_called
from ldauth.cli.output import output_format, output_to
from ldauth.cli.progress import shown_progress
from ldauth.settings import Settings
from ldauth.text.spreadsheets import write_table

if TYPE_CHECKING:
    from ldauth.catalog import Catalog
    from ldauth.linking.books.job import Job

_FORMATS = ["csv", "nt", "marcxml", "mrc"]


@click.command(short_help="Link bibliographic records to the authorities.")
@click.argument("files", nargs=-1, metavar="FILE...")
@click.option(
    "--to", type=click.Choice(_FORMATS), help="The output format.  [default: by the output's extension, or csv]"
)
@common.output_option
@click.option("--bib-uri", metavar="TEMPLATE", help="A book's URI, with {id} for its 001, or a field such as {999$c}.")
@click.option("--publish", is_flag=True, help="Show the linked books on the authorities' pages and in their RDF.")
@click.option("--replace", is_flag=True, help="With --publish: remove the published books that are not in these files.")
@click.option("--scheme", metavar="NAME", help="Link to this scheme only; - is the default scheme.")
@click.option(
    "--update-headings",
    is_flag=True,
    help="Rewrite linked access points to their authorized form. The table says what would change.",
)
@click.option("--changed-only", is_flag=True, help="Leave out the records that get no link and no new heading.")
@click.option(
    "--same-system/--no-same-system",
    default=None,
    help="Whether the books come from the same Koha as the authorities. If so, a new link gets $9."
    "  [default: decided from the $9 in the books]",
)
@click.option("--authorities", type=common.FILE, metavar="FILE", help="Write the authority records that the books use.")
@common.since_option("With --authorities: only records changed or deleted since this date, and their successors.")
@click.option(
    "--review", type=common.FILE, metavar="FILE", help="Write a table of the headings that a cataloguer must decide."
)
@click.option(
    "--from",
    "table",
    type=click.File("rb"),
    metavar="FILE",
    help="Save the decisions from a table that you have corrected.",
)
@click.option("--decisions", is_flag=True, help="List the saved decisions, with their numbers.")
@click.option("--undo", type=click.IntRange(1, 2**62), multiple=True, metavar="NUMBER", help="Undo this decision.")
@common.encoding_option
@common.data_option
def link(
    files: tuple[str, ...],
    to: str | None,
    output: Path | None,
    bib_uri: str | None,
    publish: bool,
    replace: bool,
    scheme: str | None,
    update_headings: bool,
    changed_only: bool,
    same_system: bool | None,
    authorities: Path | None,
    since: int | None,
    review: Path | None,
    table: BinaryIO | None,
    decisions: bool,
    undo: tuple[int, ...],
    encoding: str | None,
    data: str | None,
) -> None:
    """Link the access points of bibliographic records to the authorities.

    --from, --decisions and --undo need no FILE.
    """
    from ldauth.catalog import Catalog
    from ldauth.linking.books.book_linker import Options
    from ldauth.linking.books.job import Job
    from ldauth.linking.books.review import COLUMNS as REVIEW_COLUMNS
    from ldauth.publish.jobs.load_log import LoadLog, temporary_rejects
    from ldauth.publish.jobs.workers import core_workers

    is_format_given = bool(to)
    to, settings = output_format(to, output, _FORMATS), Settings.read(data)
    if decisions and files:
        raise click.UsageError("--decisions takes no FILE.")
    if not files and (publish or authorities or review or not (decisions or ((table or undo) and not output))):
        raise click.UsageError("Give the files of bibliographic records.")
    if since is not None and not authorities:
        raise click.UsageError("--since needs --authorities.")
    if (publish or to == "nt") and not bib_uri:
        raise click.UsageError("--publish and --to nt need --bib-uri, such as https://example.org/record/{id}.")
    if replace and not publish:
        raise click.UsageError("--replace needs --publish.")
    if to == "nt" and (update_headings or changed_only):
        raise click.UsageError("--update-headings and --changed-only need --to mrc, marcxml or csv.")
    common.require_different(output, authorities, review)
    if table or undo:
        from ldauth.cli.deciding import decide

        decide(settings, table, undo)
    if decisions:
        from ldauth.cli.deciding import list_decisions

        list_decisions(settings, output)
    if not files:
        return
    with tempfile.TemporaryFile("w+") as works, temporary_rejects() as rejects, shown_progress() as progress:
        with (
            Catalog(settings.data) as catalog,
            catalog.snapshot(),
            ExitStack() as outputs,
            core_workers(inline=0) as workers,
        ):
            inputs = [*files, *[getattr(table, "name", "-")] * bool(table)]
            is_wanted = output or is_format_given or not (authorities or review)
            file = outputs.enter_context(output_to(output if is_wanted else Path(os.devnull), settings, inputs))
            for_records, for_review = (
                each and outputs.enter_context(output_to(each, settings, inputs)) for each in (authorities, review)
            )
            scheme = None if scheme is None else scheme_called(scheme, catalog.policies, settings)
            log = LoadLog(rejects)
            said = settings.said_of_system()
            if same_system is not None:
                in_use = min(filter(catalog.by_kind, catalog.policies), default="")  # The default one, as a rule.
                said[in_use if scheme is None else scheme] = same_system
            options = Options(to, scheme, bib_uri, update_headings, changed_only, bool(review))
            run = Job(catalog, options, workers.map, log.reject, said)
            for work in run.run(log.records(files, settings, encoding, progress), file):
                if publish:
                    print(json.dumps(work), file=works)
            if log.read == log.rejected:
                rejects.discard()
                raise log.refusal("No bibliographic record could be read.")
            written, left_out = [], list[str]()
            if authorities and for_records:
                count, left_out = _write_authorities(catalog, run, since, for_records, authorities)
                written += [*left_out, f"Authorities written: {records(count)}."]
            if for_review:
                write_table(for_review, REVIEW_COLUMNS, run.review.rows(catalog))
                written.append(f"Headings to review: {len(run.review):,}.")
        publication = None
        if publish:
            from ldauth.publish.works import publish_works

            works.seek(0)
            publication = publish_works(settings, progress, map(json.loads, works), replace=replace and not log.errors)
        messages = log.messages() + (publication.messages if publication else [])
    if replace and log.errors:
        messages.append("No published book was removed, because some records could not be read.")
    messages += [f"{notice}. This applies to {records(count)}." for notice, count in run.notices.items()]
    messages.append(f"Read {records(log.read)}: {counted(run.statuses) or 'no access points'}.")
    if passed := run.passed_over:
        tags = ", ".join(f"{tag} ({count:,})" for tag, count in passed.most_common())
        messages.append(f"Skipped, because ldauth does not link these fields: {tags}.")
    if update_headings or changed_only or run.changes:
        headings = f" Headings: {counted(run.changes)}." if run.changes else ""
        messages.append(f"{records(run.changed_records)} {'would change' if to == 'csv' else 'changed'}.{headings}")
    if run.unmatched:
        messages += [
            "The commonest unmatched headings:",
            *(f"{count:8,}  {heading}" for heading, count in run.unmatched.most_common(10)),
        ]
    common.finish(
        messages + written, failed=bool(log.errors or left_out or (publication and publication.store_is_behind))
    )


def _write_authorities(
    catalog: "Catalog", run: "Job", since: int | None, file: BinaryIO, path: Path
) -> tuple[int, list[str]]:
    from ldauth.linking.books import used_records
    from ldauth.publish.exporting import write_marc

    found = used_records.records(catalog, run.used, since)
    return write_marc(found, "marcxml" if path.suffix.lower() in (".xml", ".marcxml") else "mrc", file)
