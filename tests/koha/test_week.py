"""A library's week beside a running Koha, by the commands of the manual."""

import re
import shlex
import warnings
from collections import Counter
from itertools import islice

import ldauth
from ldauth.marc import to_iso2709
from tests.linking.support import shown, table
from tests.support import ROOT, client, serving

PAGE = (ROOT / "docs" / "koha.md").read_text()
EXPORT, STAGE, BULK = re.findall(r"```console\n(.*?)```", PAGE, re.S)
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


def correct(koha):
    """Corrects and imports the books. Only the fields that the table names may change. Returns its rows."""
    koha.shell(EXPORT + CORRECT)
    before, rows = books(koha), table((koha.folder / "changes.csv").read_text())
    wanted = {shown(field) for book in read(koha.folder / "import.mrc") for field in book.fields}
    kept = "SELECT * FROM items ORDER BY itemnumber; SELECT biblionumber, frameworkcode FROM biblio ORDER BY 1"
    items = koha.sql(kept)
    koha.index()
    if koha.is_marc21:
        [[rule]] = koha.sql("SELECT matcher_id FROM marc_matchers WHERE code = 'KohaBiblio'")
        stage, commit = STAGE.splitlines()
        batch = re.search(r"Batch number assigned: *(\d+)", koha.shell(stage.replace("RULE", rule)))[1]
        koha.shell(commit.replace("BATCH", batch))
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


def test_a_week(koha, corpus):
    fill(koha, corpus)
    first, second, third = (int(row[0]) for row in koha.sql("SELECT biblionumber FROM biblio ORDER BY 1 LIMIT 3"))
    renamed, merged, survivor, deleted, emptied = map(
        str,
        koha.perl(f"""{HELPERS}
            credit({first}, name('700', '702', 'Brekke', 'Eva'), name('700', '702', 'Lindqvist', 'Arvid'));
            credit({second}, name('700', '702', 'Roche', 'Paul'));
            authority(name('100', '200', 'Strand', 'Eva', '1931-'), name('400', '400', 'Brekke', 'Eva')),
            authority(name('100', '200', 'Lindqvist', 'Arvid')),
            authority(name('100', '200', 'Lindkvist', 'A.', '1793?-1855')),
            authority(name('100', '200', 'Roche', 'Paul')), authority(name('100', '200', 'Moor', 'Ada'))"""),
    )
    ours = ("Brekke", "Strand", "Lind", "Roche", "Oakes")

    # Export, load, and publish the works.
    koha.shell(EXPORT + FIRST_LOAD + (WORKS.replace("{id}", "{999$c}") if koha.is_marc21 else WORKS))
    site = client(koha.folder / "data")
    assert f"<{OPAC}{first}>" in site.get(f"/doc/{renamed}.nt").text
    if koha.is_marc21:  # A book with no 001 has its address, and the table names it.
        assert not books(koha)[6].control("001")
        [row] = [row for row in table((koha.folder / "links.csv").read_text()) if row["record"] == "999$c 6"]
        assert f"<{OPAC}6>" in site.get(row["uri"].replace(f"{BASE}id", "/doc") + ".nt").text

    # Correct the headings, and import them.
    correct(koha)
    assert sorted(credits(koha, first, ours)) == [
        ("Lindqvist Arvid", [merged], [merged], []),
        ("Strand Eva 1931-", [renamed], [renamed], []),
    ]

    # Koha follows our links when it renames, merges and deletes. Its linker makes authorities for the other headings.
    koha.index()
    koha.perl(f"""{HELPERS}
        rename_to({renamed}, 'Strand', 'Eva', '1931-2019');
        my $kept = GetAuthority({survivor});
        $kept->append_fields(name('400', '400', 'Lindqvist', 'Arvid'));
        ModAuthority({survivor}, $kept, $type);
        merge({{ mergefrom => {merged}, MARCfrom => GetAuthority({merged}), mergeto => {survivor}, MARCto => $kept }});
        DelAuthority({{ authid => {merged}, skip_merge => 1 }});
        DelAuthority({{ authid => {deleted}, skip_merge => 1 }});
        my $empty = GetAuthority({emptied});
        $empty->delete_fields($empty->field($marc21 ? '100' : '200'));
        AddAuthority($empty, {emptied}, $type);
        credit({third}, name('700', '702', 'Oakes', 'Ruth', '1904-1991'));
        C4::Context->set_preference($_, 1) for qw(AutoCreateAuthorities BiblioAddsAuthorities);
        C4::Context->set_preference('LinkerRelink', 0); 1""")
    koha.index()
    koha.shell("link_bibs_to_authorities.pl")
    koha.sql(
        "UPDATE systempreferences SET value = 0 WHERE variable IN ('AutoCreateAuthorities', 'BiblioAddsAuthorities')"
    )

    # The nightly update, and the headings again.
    assert re.search(r"added.*2 deleted, \d+ rejected.*1 redirected", night(koha))
    assert site.get(f"/id/{merged}").location == f"/id/{survivor}"
    assert "Moor, Ada" in site.get(f"/doc/{emptied}.nt").text
    assert "deprecated" not in site.get(f"/doc/{emptied}.nt").text
    assert f"<{OPAC}{first}>" in site.get(f"/doc/{survivor}.nt").text
    [(stub_name, [_], _, _)] = credits(koha, third, ours)
    changes = {row["heading"]: row["change"] for row in correct(koha)}
    assert sorted(credits(koha, first, ours)) == [
        ("Lindkvist A 1793?-1855", [survivor], [survivor], []),
        ("Strand Eva 1931-2019", [renamed], [renamed], []),
    ]
    assert credits(koha, third, ours)[0][0] == stub_name == "Oakes Ruth 1904-1991"
    assert "was deleted" in changes["Roche, Paul"]

    # A further run changes nothing.
    assert not re.search("added|updated|deleted", night(koha))
    koha.shell(CORRECT)
    assert (koha.folder / "import.mrc").read_bytes() == b""

    # Koha searches ldauth, and imports a record.
    with serving(koha.folder / "data") as server:
        mapping = ",".join(f"{key}={FORM[box]}" for key, box in BOXES.items())
        koha.sql(
            "REPLACE INTO z3950servers (id, host, port, db, servername, syntax, servertype, encoding, recordtype,"
            f" sru_options, sru_fields) VALUES (1, '127.0.0.1', {server.port}, '{FORM['Database']}', 'ldauth',"
            f" '{'MARC21' if koha.is_marc21 else 'UNIMARC'}', 'sru', '{FORM['Encoding']}', 'authority',"
            f" '{FORM['Additional SRU options']}', '{mapping}')"
        )
        count, heading, is_new = koha.perl(f"""{HELPERS}
            use C4::Breeding; use C4::ImportBatch;
            package Page {{ sub param {{ my ($self, %values) = @_; %$self = (%$self, %values) }} }}
            my $page = bless {{}}, 'Page';
            Z3950SearchAuth({{ id => [1], page => 1, authorpersonal => 'Lindkvist, A., 1793?-1855' }}, $page);
            my ($marc) = GetImportRecordMarc($page->{{breeding_loop}}[0]{{breedingid}});
            my $code = $page->{{breeding_loop}}[0]{{heading_code}};
            my $new = AddAuthority(MARC::Record->new_from_usmarc($marc), undef, $code);
            scalar @{{ $page->{{breeding_loop}} }}, GetAuthority($new)->field($marc21 ? '100' : '200')->as_string,
            $new > {emptied} ? 1 : 0""")
    assert (count, heading.replace(",", ""), is_new) == (1, "Lindkvist A. 1793?-1855", 1)
