"""The whole loop of authority control, by the commands of the manual, between an agency and a real Koha."""

import re

import pytest

from tests.koha.steps import AUTHORITIES, BASE, EXPORT, HELPERS, books, credits, fill, read, stage_and_commit, staged
from tests.linking.support import marc21, table
from tests.support import ROOT, load, serving

SEE, DECIDE, WRITE, FOLLOW = re.findall(r"```sh\n(.*?)```", (ROOT / "docs" / "correcting.md").read_text(), re.S)


def person(number, name, *more, year=2020, **options):
    fields = f"005 {year}0101000000.0", f"010 ## $an{2000000000 + number}", f"100 1# $a{name}", *more
    return marc21(f"n{2000000000 + number}", *fields, **options)


@pytest.mark.parametrize("koha", ["marc21"], indirect=True)
def test_the_loop(koha, corpus, tmp_path):
    def import_both():
        koha.index()
        stage_and_commit(koha)
        # As the page "Manage staged MARC records" does.
        koha.perl(f"use C4::ImportBatch; BatchCommitRecords({staged(koha, AUTHORITIES, 'LC')}, '')")
        koha.shell(EXPORT)
        copied = [each for each in read(koha.folder / "authorities.mrc") if each.first("010")]
        names = [name for name, *_ in credits(koha, number, ("Brekke", "Strand", "Roche"))]
        return sorted(names), {each.first("100").first("a"): each.control("001") for each in copied}

    fill(koha, corpus)
    [[number]] = koha.sql("SELECT min(biblionumber) FROM biblio")
    number = int(number)
    koha.perl(f"""{HELPERS} use C4::Matcher;
        credit({number}, name('700', '702', 'Brekke', 'Eva'), name('700', '702', 'Roche', 'Paul'));
        my $rule = C4::Matcher->new('authority', 1000);
        $rule->code('LC'); $rule->description('LC');
        $rule->add_simple_matchpoint('LC-card-number', 1000, '010', 'a', 0, 0, '');
        $rule->store""")
    koha.shell(EXPORT)
    others = person(2, "Roche, Paul,$d1916-2007"), person(3, "Roche, Paul,$d1950-"), person(4, "Moor, Ada")
    load(agency := tmp_path / "agency", person(1, "Strand, Eva", "400 1# $aBrekke, Eva"), *others)
    with serving(agency) as server:
        koha.shell(f"ldauth harvest {server.url}oai --base-uri {BASE}\n{SEE}")
        review = koha.folder / "review.csv"
        assert [row["heading"] for row in table(review.read_text())] == ["Roche, Paul"]
        review.write_text(review.read_text().replace("ambiguous,,", f"linked,{BASE}id/n2000000002,"))
        koha.shell(DECIDE + WRITE.replace("{id}", "{999$c}"))
        names, first = import_both()
        assert (names, sorted(first)) == (["Roche Paul 1916-2007", "Strand Eva"], ["Roche, Paul,", "Strand, Eva"])

        since = koha.shell("date -u +%FT%TZ").strip()
        load(agency, person(1, "Strand-Brekke, Eva", year=2021), person(4, "Moor, Ada,$d1900-", year=2021))
        koha.shell("ldauth harvest\n" + FOLLOW.replace("7 days ago", since))
    changed = table((koha.folder / "changed.csv").read_text())
    assert [(row["change"], row["old_label"], row["works"]) for row in changed] == [("renamed", "Strand, Eva", "1")]
    assert len(read(koha.folder / "used.mrc")) == len(read(koha.folder / "import.mrc")) == 1
    assert import_both() == (
        ["Roche Paul 1916-2007", "Strand-Brekke Eva"],
        {"Roche, Paul,": first["Roche, Paul,"], "Strand-Brekke, Eva": first["Strand, Eva"]},
    )
    assert len(books(koha)) == 10
