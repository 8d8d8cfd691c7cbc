"""Records into a catalog: the workers map them, while this process writes those that are done."""

from collections.abc import Iterator

from ldauth.authority.reading import PASSED_OVER
from ldauth.catalog.columns import record_digest
from ldauth.catalog.write.intake import Incoming, Intake
from ldauth.marc import Entry, batches
from ldauth.publish.jobs.load_log import LoadLog
from ldauth.publish.jobs.workers import Workers
from ldauth.publish.publication.mapping import Deriver, Results
from ldauth.text.cleaning import without_spaces

BATCH = 400


def ingest(workers: Workers, deriver: Deriver, intake: Intake, entries: Iterator[Entry], log: LoadLog) -> None:
    def tasks() -> Iterator[tuple[tuple[list[Entry], list[Incoming], list[int]], list[tuple[str, str | None]]]]:
        for batch in batches(entries, BATCH):
            items = _unmapped(batch)
            stored = intake.stored_digests([item.number for item in items])
            new = [position for position, item in enumerate(items) if item.digest not in stored]
            yield (batch, items, new), [(items[position].marc, None) for position in new]

    for kept, results in workers.map(deriver.derive_all, tasks()):
        _take(intake, log, *kept, results)


def take_mapped(intake: Intake, log: LoadLog, entries: list[Entry], results: Results) -> None:
    _take(intake, log, entries, _unmapped(entries), list(range(len(entries))), results)


def _unmapped(entries: list[Entry]) -> list[Incoming]:
    return [
        Incoming(without_spaces(each.identifier), each.packed, record_digest(each.packed), None) for each in entries
    ]


def _take(
    intake: Intake,
    log: LoadLog,
    entries: list[Entry],
    items: list[Incoming],
    mapped: list[int],
    results: Results,
) -> None:
    rejected = set()
    for position, (result, warnings) in zip(mapped, results, strict=True):
        if isinstance(result, str):
            (log.pass_over if result == PASSED_OVER else log.reject)(entries[position], result)
            rejected.add(position)
        else:
            items[position] = Incoming(result.number, items[position].marc, items[position].digest, result)
            if warnings:
                log.warn(entries[position], warnings)
    kept = [position for position in range(len(items)) if position not in rejected]
    for refusal in intake.take([items[position] for position in kept]):
        entry = entries[kept[refusal.position]]
        if refusal.is_rejection:
            log.reject(entry, refusal.cause)
        else:
            log.warn(entry, [("", refusal.cause)])
