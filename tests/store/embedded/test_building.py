from pyoxigraph import Store

from ldauth.store.embedded import building


def triples(start, count):
    return "".join(f'<urn:{n}> <urn:label> "The label of record {n}" .\n' for n in range(start, start + count))


def tables(generation):
    return {file.stat().st_ino for file in generation.glob("*.sst")}


def test_the_store_is_compact_and_stays_so_without_rewriting_for_each_change(tmp_path):
    load = building.BulkLoad(previous := tmp_path / "0")
    for piece in range(6):
        load.add(triples(piece * 3000, 3000).encode())
    load.finish()
    del load
    assert len(tables(previous)) <= 5  # One for each of three indexes, for the strings and for the version.
    kept = []
    for number in range(1, 13):
        building.checkpoint(previous, generation := tmp_path / str(number))
        building.change(generation, [triples(number, 1)], [triples(20_000 + number, 1)])
        kept.append(len(tables(previous) & tables(generation)))
        assert len(tables(generation)) <= 24
        previous = generation
    assert kept[0] == 5
    building.checkpoint(previous, large := tmp_path / "large")
    building.change(large, [], [triples(30_000, 4000)])
    assert (len(tables(large)), len(Store.read_only(str(large)))) == (5, 22_000)


def test_a_store_that_is_loaded_in_one_piece_stays_compressed(tmp_path):
    sizes = []
    for pieces in (1, 4):
        load = building.BulkLoad(generation := tmp_path / str(pieces))
        for piece in range(pieces):
            load.add(triples(piece * 20_000 // pieces, 20_000 // pieces).encode())
        load.finish()
        del load
        assert len(Store.read_only(str(generation))) == 20_000
        sizes.append(sum(file.stat().st_size for file in generation.glob("*.sst")))
    assert sizes[0] < 0.9 * sizes[1]
