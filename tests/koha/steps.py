"""What a library does with its Koha, by the commands of the manual."""

import re
import shlex
import warnings
from collections import Counter
from itertools import islice

import ldauth
from ldauth.marc import to_iso2709
from tests.linking.support import shown, table
from tests.support import ROOT

PAGE = (ROOT / "docs" / "koha.md").read_text()
EXPORT, STAGE, BULK, AUTHORITIES = re.findall(r"```console\n(.*?)```", PAGE, re.S)
FIRST_LOAD, WORKS, UPDATE, CORRECT = re.findall(r"```sh\n(.*?)```", PAGE, re.S)
FORM = dict(re.findall(r"^\| ([\w ()/-]+) \| `([^`]*)`", PAGE, re.M))
BASE, OPAC = (
    "https://example.org/authorities/",
    "https://catalogue.example.org/cgi-bin/koha/opac-detail.pl?biblionumber=",
)
# The boxes of Koha's window, by the keys that its script gives them.
BOXES = {
    "srchany": "Keyword (any)", "nameany": "Name (any)", "authorany": "Author (any)",
    "authorpersonal": "Author (personal)", "authorcorp": "Author (corporate)",
    "authormeetingcon": "Author (meeting/conference)", "subject": "Subject heading",
    "subjectsubdiv": "Subject sub-division", "title": "Title (any)", "uniformtitle": "Title (uniform)",
}  # fmt: skip
# Perl for a person's field, from a tag's first digit in MARC 21, a tag in UNIMARC, and the name.
HELPERS = """
my $marc21 = C4::Context->preference('marcflavour') eq 'MARC21';
my $type = $marc21 ? 'PERSO_NAME' : 'NP';
sub name { my ($tag21, $tag, $last, $first, $years) = @_;
    my @dates = $years ? ($marc21 ? 'd' : 'f', $years) : ();
    $marc21 ? MARC::Field->new($tag21, '1', ' ', a => "$last, $first" . ($years ? ',' : ''), @dates)
            : MARC::Field->new($tag, ' ', '1', a => $last, b => $first, @dates) }
sub authority { my $record = MARC::Record->new;
    $record->leader($marc21 ? '     nz  a22     n  4500' : '     nx  a22        450 ');
    $record->append_fields(@_); AddAuthority($record, undef, $type) }
sub credit { my ($number, @fields) = @_; my $book = GetMarcBiblio({ biblionumber => $number });
    $book->insert_fields_ordered($_) for @fields; ModBiblio($book, $number, '') }
sub rename_to { my ($number, @name) = @_; my $record = GetAuthority($number);
    $record->field($marc21 ? '100' : '200')->replace_with(name('100', '200', @name));
    ModAuthority($number, $record, $type) }
"""


def read(path):
    with warnings.catch_warnings(action="ignore"):
        return list(ldauth.read_records(path))


def fill(koha, corpus):
    """With real books and their items: Koha's own test records in MARC 21, and a French library's in UNIMARC."""
    if koha.is_marc21:
        copies = [
            f"INSERT INTO {each} SELECT * FROM first_{each} WHERE biblionumber <= 10"
            for each in ("biblio", "biblioitems", "biblio_metadata", "items")
        ]
        used = "SELECT 1 FROM biblio_metadata WHERE instr(metadata, concat('code=\"9\">', authid, '<'))"
        koha.sql(f"{'; '.join(copies)}; INSERT INTO auth_header SELECT * FROM first_auth_header WHERE EXISTS ({used})")
        return
    for kind, name in (
        ("-a -keepids 009", "unimarc-auth/roubaix-koha-158.mrc"),
        ("-b", "koha/unimarc-books-before.mrc"),
    ):
        records = list(islice(read(corpus / name), 10 if kind == "-b" else 30))
        for each in records * (kind == "-b"):  # Their $9 are another Koha's.
            each.fields = [field._replace(data=re.sub("\x1f9[0-9]+", "", field.data)) for field in each.fields]
        (koha.folder / "fill.mrc").write_bytes(b"".join(map(to_iso2709, records)))
        koha.shell(f"bulkmarcimport.pl {kind} -file fill.mrc -c UNIMARC")
    koha.sql(
        "INSERT INTO items (biblionumber, biblioitemnumber, barcode, homebranch, holdingbranch)"
        " SELECT biblionumber, biblioitemnumber, concat('B', biblionumber), 'CPL', 'CPL' FROM biblioitems"
    )


def books(koha):
    """By biblionumber, as they were last exported."""
    return {
        int(book.first("999").first("c") if koha.is_marc21 else book.control("001")): book
        for book in read(koha.folder / "books.mrc")
    }


def credits(koha, number, surnames):
    """A book's fields for these people: the name, and then its numbers."""
    found = []
    for field in books(koha)[number].tagged("700" if koha.is_marc21 else "702"):
        if field.first("a").startswith(surnames):
            name = " ".join(value.strip(",.") for code, value in field.subfields if code in "abdf").replace(",", "")
            links = [value.removeprefix(f"{BASE}id/") for code, value in field.subfields if code in "01R"]
            found.append(
                (name, field.all("9"), sorted({each.removesuffix("#entity") for each in links}), field.all("3"))
            )
    return found


def night(koha):
    """What the unit in deploy/ runs, each command with the exit statuses that it allows."""
    unit = (ROOT / "deploy" / "ldauth-koha.service").read_text()
    uri = re.search("BIB_URI=(.*)", unit)[1]
    uri = uri if koha.is_marc21 else uri.replace("{999$c}", "{id}")
    for command in re.findall(r'koha-shell -c "/usr/share/koha/bin/(.*?)"', unit):
        koha.shell(command.replace("/srv/exports/", ""))
    commands = re.findall("ExecStart=/opt/ldauth/bin/(.*)", unit)
    return "".join(koha.shell(each.replace("${BIB_URI}", shlex.quote(uri)), statuses=(0, 1)) for each in commands)


def lasting_fields(book, koha):
    """Less the time of saving, and the character sets that UNIMARC's 100 $a/26-33 declare."""
    for field in book.fields:
        if field.tag == "100" and not koha.is_marc21:
            yield field._replace(data=field.data[:30] + field.data[38:])
        elif field.tag != "005":
            yield field


def staged(koha, command, rule_code):
    """The number of the batch."""
    [[rule]] = koha.sql(f"SELECT matcher_id FROM marc_matchers WHERE code = '{rule_code}'")
    return re.search(r"Batch number assigned: *(\d+)", koha.shell(command.replace("RULE", rule)))[1]


def stage_and_commit(koha):
    stage, commit = STAGE.splitlines()
    koha.shell(commit.replace("BATCH", staged(koha, stage, "KohaBiblio")))


def correct(koha):
    """Corrects and imports the books. Only the fields that the table names may change. Returns its rows."""
    koha.shell(EXPORT + CORRECT)
    before, rows = books(koha), table((koha.folder / "changes.csv").read_text())
    wanted = {shown(field) for book in read(koha.folder / "import.mrc") for field in book.fields}
    kept = "SELECT * FROM items ORDER BY itemnumber; SELECT biblionumber, frameworkcode FROM biblio ORDER BY 1"
    items = koha.sql(kept)
    koha.index()
    if koha.is_marc21:
        stage_and_commit(koha)
    else:
        koha.shell(BULK)
    koha.shell(EXPORT)
    assert (koha.sql(kept), books(koha).keys()) == (items, before.keys())
    linked = {row["tag"] for row in rows if row["status"] == "linked" or row["change"].startswith("re")}
    for number, book in books(koha).items():
        old, new = (Counter(lasting_fields(each, koha)) for each in (before[number], book))
        assert {field.tag for field in (old - new) + (new - old)} <= linked
        assert {shown(field) for field in new - old} <= wanted
    return rows
