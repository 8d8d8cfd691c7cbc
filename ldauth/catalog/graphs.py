"""Walking links between records, with no recursion and each link once."""

from collections.abc import Collection, Iterator, Mapping

Graph = Mapping[int, Collection[int]]


def components(graph: Graph) -> Iterator[list[int]]:
    """The records of each cycle together and every other record alone, each after all that it leads to."""
    places: dict[int, int] = {}  # In `open_records`, or -1 once it is given out.
    open_records: list[int] = []
    starts: list[int] = []  # Where each group begins in `open_records`.
    path = [(-1, iter(graph))]
    while path:
        place, targets = path[-1]
        for target in targets:
            if target not in places:
                places[target] = len(open_records)
                starts.append(len(open_records))
                path.append((len(open_records), iter(graph.get(target, ()))))
                open_records.append(target)
                break
            while places[target] >= 0 and places[target] < starts[-1]:
                starts.pop()
        else:
            path.pop()
            if starts and starts[-1] == place:
                group = open_records[starts.pop() :]
                del open_records[place:]
                places.update(dict.fromkeys(group, -1))
                yield group
