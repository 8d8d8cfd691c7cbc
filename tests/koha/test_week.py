"""A library's week beside a running Koha."""

import re

from tests.koha.steps import (
    BASE,
    BOXES,
    CORRECT,
    EXPORT,
    FIRST_LOAD,
    FORM,
    HELPERS,
    OPAC,
    WORKS,
    books,
    correct,
    credits,
    fill,
    night,
)
from tests.linking.support import table
from tests.support import client, serving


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
