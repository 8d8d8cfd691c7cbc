"""A SKOS vocabulary goes into Koha as MARC, and comes back saying the same."""

import pytest
from rdflib import SKOS, Graph

from tests.support import BASE, PREFIXES

VOCABULARY = """@prefix : <http://v.example/> .
:owls a skos:Concept ; skos:prefLabel "Owls"@en, "Pöllöt"@fi ; skos:altLabel "Hooters"@en ; skos:broader :birds ;
    skos:hiddenLabel "Olws"@en ; skos:definition "Lintuja"@fi ; skos:notation "5" ; skos:related :eva, :holm ;
    skos:closeMatch <http://other.example/owls> .
:birds a skos:Concept ; skos:prefLabel "Birds--Europe"@en ; dct:created "2001-02-03"^^xsd:date .
:eva a skos:Concept, schema:Person ; skos:prefLabel "Lind, Eva, 1901-1980" .
:holm a skos:Concept, mads:Geographic ; skos:prefLabel "Holm"@sv .
:odes a skos:Concept, mads:GenreForm ; skos:prefLabel "Odes"@en-GB .
"""


@pytest.mark.parametrize("koha", ["marc21"], indirect=True)
def test_a_vocabulary_imports_and_is_found(koha):
    (koha.folder / "thesaurus.ttl").write_text(PREFIXES + VOCABULARY)
    koha.shell(f"""
        ldauth load thesaurus.ttl --scheme thesaurus --base-uri {BASE}
        ldauth export --scheme thesaurus --to mrc -o thesaurus.mrc
        ldauth export --to nt -o before.nt
        bulkmarcimport.pl -a -file thesaurus.mrc -c MARC21 -keepids 009
        export_records.pl --record-type=auths --filename=back.mrc
        ldauth convert back.mrc --base-uri {BASE} --to nt -o after.nt
    """)
    types = dict(koha.sql("SELECT authtypecode, count(*) FROM auth_header GROUP BY 1"))
    assert types == {"TOPIC_TERM": "2", "PERSO_NAME": "1", "GEOGR_NAME": "1", "GENRE/FORM": "1"}
    koha.index()
    assert koha.perl("(SearchAuthorities(['any'], ['and'], [''], ['contains'], ['hooters'], 0, 5, '', ''))[1]") == [1]

    def by_original_uri(name):
        graph = Graph().parse(koha.folder / name)
        original = dict(graph.subject_objects(SKOS.exactMatch))
        said = {(original[s], p, original.get(o, o)) for s, p, o in graph if s in original}
        return {(s, p, o) for s, p, o in said if p.startswith(str(SKOS)) and not o.startswith(f"{BASE}scheme")}

    assert by_original_uri("after.nt") == by_original_uri("before.nt") != set()
