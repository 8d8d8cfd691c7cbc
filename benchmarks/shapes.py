"""python -m benchmarks.shapes [SHAPE...]: how the work on odd files grows, from a size to ten times that size."""

import io
import json
import os
import sys
import tempfile
from pathlib import Path

import ldauth
from ldauth.catalog import Catalog
from ldauth.checking import report as checking
from ldauth.linking.books.access_points import access_points
from ldauth.linking.books.links import link
from ldauth.linking.matcher.choice import Matcher
from ldauth.publish.jobs.progress import Progress
from ldauth.settings import Settings

ISNI = "0000000122762442"
NAME, TERM = "200 #1 $aSmith$bJohn", "250 ## $aTerm"
STEPS = ("load", "update", "check", "link", "requests")


def record(number, *fields, label="nx"):
    return "\n".join([f"LDR 00000{label}###2200000###450#", f"001 {number}", *fields]) + "\n\n"


def marc21(number, *fields, status="n"):
    return record(number, "008 240101n|#azannaabn##########|a#aaa######", "040 ## $aX", *fields, label=f"{status}z")


def topic(number, *fields, **options):
    return record(number, f"{TERM} {number}", *fields, **options)


def books(size, *fields):
    return [record(number, "200 1# $aA book", *fields, label="na") for number in range(size)]


class Shape:
    """Record 0 is the one that is updated and shown. `second` goes in another scheme, and `text` is searched for."""

    def __init__(self, records, second=(), books=(), text="Term 0"):
        self.records, self.second, self.books, self.text = records, second, books, text


def merges_by_heading(size):
    chain = [topic(each, f"835 ## $bTerm {each - 1}", label="dx") for each in range(1, size)]
    return Shape([topic(0), *chain, *(topic(f"L{each}", f"550 ## $3{each}$aOld") for each in range(size))])


def merges_by_number(size):
    return Shape([topic(each, f"035 ## $z{each + 1}", label="dx" if each else "nx") for each in range(size)])


def merges_by_682(size):
    chain = [marc21(each, f"150 ## $aTerm {each}", f"682 ## $aTerm {each - 1}", status="d") for each in range(1, size)]
    return Shape([marc21(0, "150 ## $aTerm 0"), *chain])


def merges_in_a_cycle(size):
    return Shape([topic(each, f"835 ## $bTerm {(each + 1) % size}", label="dx") for each in range(size)])


def splits_in_a_chain(size):
    chain = [topic(each, f"835 ## $bTerm {each - 1}$bTerm L{each}", label="dx") for each in range(1, size)]
    return Shape([topic(0), *chain, *(topic(f"L{each}") for each in range(size))])


def placeholder_isni(size):
    people = [record(each, f"010 ## $a{ISNI}", f"{NAME} {each}", f"500 #1 $oISNI{ISNI}$aOther") for each in range(size)]
    return Shape(people, people, books(size, f"700 #1 $oISNI{ISNI}$aNobody"), ISNI)


def one_former_number(size):
    return Shape([topic(each, "035 ## $zOLD", "550 ## $3OLD$aOld") for each in range(size)], text="OLD")


def deep_hierarchy(size):
    links = ((f"550 ## $5g$3{each + 1}", f"550 ## $3{(each + size // 2) % size}") for each in range(size))
    return Shape([topic(number, *each) for number, each in enumerate(links)])


def deep_polyhierarchy(size):
    links = ([*(f"550 ## $5g$3{each + step}" for step in (2, 4)), f"550 ## $3{size - 1}"] for each in range(size))
    return Shape([topic(number, *each) for number, each in enumerate(links)])


def one_heading(size):
    records = [record(each, TERM, "550 ## $aTerm") for each in range(size)]
    return Shape(records, books=books(size, "606 ## $aTerm"), text="Term")


def one_surname(size):
    """Each person is there twice, once with a date of death, so half of the records are probable duplicates."""
    forenames = ("".join(chr(ord("a") + int(digit)) for digit in f"{each // 2:03}").title() for each in range(size))
    lives = (f"{1500 + each // 2 % 400}-{1560 + each // 2 % 400 if each % 2 else ''}" for each in range(size))
    names = [f"#1 $aSmith$b{given}$f{life}" for given, life in zip(forenames, lives, strict=True)]
    cited = [record(at, "200 1# $aA book", f"700 {name}", label="na") for at, name in enumerate(names)]
    return Shape([record(at, f"200 {name}") for at, name in enumerate(names)], books=cited, text="Smith")


def one_variant(size):
    return Shape([topic(each, "450 ## $aOther") for each in range(size)], text="Other")


def hub(size):
    centre = topic(0, *(f"450 ## $aForm {each}" for each in range(size)))
    spokes = [topic(each, "550 ## $5g$30$aTerm 0") for each in range(1, size)]
    return Shape([centre, *spokes], books=books(size, "606 ## $30$aTerm 0$xHistory"))


def many_links(size):
    return Shape([topic(0, *(f"550 ## $3{each % 2}$aTerm {each}" for each in range(size))), topic(1)])


def many_identifiers(size):
    fields = (f"{tag}http://viaf.org/viaf/{each}" for each in range(size) for tag in ("033 ## $a", "750 ## $aSame$3"))
    return Shape([topic(0, *fields)])


def many_subdivisions(size):
    parts = "".join(f"$xTerm {each}" for each in range(size))
    numbers = "".join(f"$3{each}" for each in range(size))
    return Shape(
        [record(0, TERM + parts), *map(topic, range(1, size))], books=books(1, f"606 ## $aTerm{parts}{numbers}")
    )


def _heading(text):
    fields = (f"200 #1 $a{text}$f{text}", f"400 #1 $a{text}'s")
    return Shape([record(0, *fields)], books=books(1, f"700 #1 $30$a{text}x", f"701 #1 $a{text}"), text=text)


def combining_marks(size):
    return _heading("a" + "\u0301\u0323" * (size // 2))


def long_words(size):
    return _heading("a" * (size // 2) + " " + " ".join(f"w{each}" for each in range(size // 14)))


def runs_of_signs(size):
    return _heading("a" + "".join(sign * (size // 10) for sign in "(?[<.1\x98-,") + "a")


SIZES = {
    **dict.fromkeys((merges_by_heading, merges_by_number, merges_by_682, merges_in_a_cycle, splits_in_a_chain), 2000),
    **dict.fromkeys((placeholder_isni, one_former_number), 1000),
    **dict.fromkeys((deep_hierarchy, deep_polyhierarchy, one_heading, one_surname, one_variant), 1500),
    **dict.fromkeys((hub, many_links), 2000),
    **dict.fromkeys((many_identifiers, many_subdivisions), 1000),
    **dict.fromkeys((combining_marks, long_words, runs_of_signs), 30_000),
}


def _file(records):
    return io.BytesIO("".join(records).encode())


def steps(shape, data):
    """Does each of STEPS in turn, and yields after it."""
    for scheme, records in (("", shape.records), ("second", shape.second)):
        if records:
            report = ldauth.load(_file(records), data, base_uri="http://example.org/", scheme=scheme)
            if report.failed:
                raise SystemExit(report.messages)
    yield
    ldauth.load(_file([shape.records[0].replace("aTerm", "aWord", 1)[:-1], "999 ## $aChanged\n"]), data)
    yield
    checking.check_folder(checking.Report(io.StringIO()), Settings(data), Progress())
    yield
    with Catalog(data) as catalog:
        matcher = Matcher(catalog)
        for book in ldauth.read_records(_file(shape.books)) if shape.books else ():
            for point in access_points(book, catalog.profiles.plain(is_marc21=False)):
                list(link(matcher, point))
    yield
    site = ldauth.create_app(data).test_client()
    answers = [site.get(path) for path in ("/doc/0.html", "/doc/0.ttl", "/doc/0.jsonld", "/changes/1", "/browse")]
    answers += [site.get(path, query_string={"q": shape.text}) for path in ("/search", "/suggest")]
    answers += [site.get(f"/label/{shape.text}"), site.get("/resolve", query_string={"id": shape.text})]
    answers.append(site.post("/reconcile", data={"queries": json.dumps({"q0": {"query": shape.text}})}))
    if failed := [each.request.path for each in answers if each.status_code >= 500]:
        raise SystemExit(f"{failed} failed")
    yield


def costs(shape):
    """Seconds of processor time for each step, workers included."""
    found, before = [], sum(os.times()[:4])
    with tempfile.TemporaryDirectory() as folder:
        for _ in steps(shape, Path(folder, "data")):
            found.append(sum(os.times()[:4]) - before)
            before += found[-1]
    return found


def main(names=()):
    costs(hub(10))  # Imports and templates.
    print(f"\n| Shape | n | {' | '.join(STEPS)} | Growth |\n|{'---|' * (len(STEPS) + 3)}")
    for make, size in SIZES.items():
        if not names or make.__name__ in names:
            small, large = costs(make(size)), costs(make(10 * size))
            cells = " | ".join(f"{one:.2f}, {ten:.2f}" for one, ten in zip(small, large, strict=True))
            print(f"| `{make.__name__}` | {size:,} | {cells} | {sum(large) / sum(small):.1f} |", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
