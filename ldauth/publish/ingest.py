"""Records into a catalog: the workers map them, while this process writes those that are done."""

from collections.abc import Iterator

from ldauth.catalog.entries import record_digest
from ldauth.catalog.write.intake import Incoming, Intake
from ldauth.marc import Entry, batches
from ldauth.publish.account import Account
from ldauth.publish.mapping import Mapping, Results
from ldauth.publish.workers import Workers
from ldauth.text.cleaning import squeeze

_BATCH = 400


def ingest(workers: Workers, mapping: Mapping, intake: Intake, entries: Iterator[Entry], account: Account) -> None:
    def tasks() -> Iterator[tuple[tuple[list[Entry], list[Incoming], list[int]], list[tuple[str, str | None]]]]:
        for batch in batches(entries, _BATCH):
            items = [
                Incoming(squeeze(each.identifier), each.packed, record_digest(each.packed), None) for each in batch
            ]
            held = intake.held_digests([item.number for item in items])
            new = [position for position, item in enumerate(items) if item.digest not in held]
            yield (batch, items, new), [(items[position].marc, None) for position in new]

    for kept, results in workers.map(mapping.derive_all, tasks()):
        _take(intake, account, *kept, results)


def _take(
    intake: Intake,
    account: Account,
    entries: list[Entry],
    items: list[Incoming],
    mapped: list[int],
    results: Results,
) -> None:
    rejected = set()
    for position, (result, warnings) in zip(mapped, results, strict=True):
        if isinstance(result, str):
            account.reject(entries[position], result)
            rejected.add(position)
        else:
            items[position] = Incoming(result.number, items[position].marc, items[position].digest, result)
            if warnings:
                account.warn(entries[position], warnings)
    kept = [position for position in range(len(items)) if position not in rejected]
    for refusal in intake.take([items[position] for position in kept]):
        entry = entries[kept[refusal.position]]
        if refusal.is_rejection:
            account.reject(entry, refusal.cause)
        else:
            account.warn(entry, [("", refusal.cause)])
