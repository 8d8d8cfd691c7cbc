"""The same graph in any syntax, order and wrapping, and files that cannot be read."""

import gzip
import io
import json
import random
import socket

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from rdflib import Graph

import ldauth
from ldauth.marc.skos.jsonld import documents
from tests.support import BASE, DEMO, exported, run

SKOS = "http://www.w3.org/2004/02/skos/core#"
HEAD = f"@prefix skos: <{SKOS}> .\n@prefix : <http://v.example/> .\n"
TURTLE = f"""{HEAD}@prefix xl: <http://www.w3.org/2008/05/skos-xl#> .
:birds a skos:Concept ; skos:prefLabel "Birds"@en, "Vögel"@de ; skos:narrower :owls, :gulls ; skos:notation "5" .
:owls a skos:Concept ; xl:prefLabel [ xl:literalForm "Owls"@en-GB ] ; skos:related :gulls .
:gulls a skos:Concept ; skos:prefLabel "Gulls"@en ; skos:altLabel "Mews"@en, "Möwen"@de ; skos:note "A <b> & \\"c\\"" .
"""
XML = f"""<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:skos="{SKOS}">
<skos:Concept rdf:about="http://v.example/a">
<skos:prefLabel xml:lang="de">Vögel</skos:prefLabel>
</skos:Concept>
</rdf:RDF>
"""
NODE = {"@id": "http://v.example/a", "@type": "s:Concept", "s:prefLabel": {"@language": "de", "@value": "Vögel"}}


def records(content, **options):
    source = io.BytesIO(content.encode() if isinstance(content, str) else content)
    return [each.pack() for each in ldauth.read_records(source, strict=True, **options)]


@pytest.mark.parametrize("syntax", ["turtle", "nt", "xml", "pretty-xml", "json-ld"])
@pytest.mark.parametrize(
    "save", [str.encode, lambda text: gzip.compress(text.encode()), lambda text: text.encode("utf-16")]
)
def test_each_syntax_gives_the_same_records(syntax, save):
    assert len(expected := records(TURTLE)) == 3
    assert records(save(Graph().parse(data=TURTLE).serialize(format=syntax))) == expected


@settings(max_examples=20)
@given(st.integers())
def test_order_repeats_and_cutting_into_files_make_no_difference(seed):
    text = TURTLE.replace('[ xl:literalForm "Owls"@en-GB ]', ":label") + ':label xl:literalForm "Owls"@en-GB .'
    lines, chance = sorted(Graph().parse(data=text).serialize(format="nt").strip().split("\n")), random.Random(seed)
    lines += chance.sample(lines, 3)
    chance.shuffle(lines)
    files = [io.BytesIO("\n".join(part).encode()) for part in (lines[:7], lines[7:])]
    assert [each.pack() for each in ldauth.read_records(files)] == records(TURTLE)


@pytest.mark.parametrize(
    "content",
    [
        f'<?xml version="1.0" encoding="ISO-8859-1"?>\n{XML}'.encode("latin-1"),
        f'<?xml version="1.0" encoding="UTF-16"?>\r\n<!-- A <record> -->{XML}'.encode("utf-16"),
        "<!DOCTYPE rdf:RDF [<!ENTITY site 'http://v.example'><!ENTITY v \"&site;/\">]>"
        + XML.replace("http://v.example/", "&v;"),
        '<!DOCTYPE rdf:RDF SYSTEM "absent.dtd">' + XML,
        f"\ufeff# A list\r\nPREFIX s: <{SKOS}>\r\nBASE <http://v.example/>\r\n"
        '<a> a s:Concept; s:prefLabel "Vo\u0308gel"@DE.',
        f'{HEAD}<> a skos:ConceptScheme ; skos:prefLabel "All" . :a skos:inScheme <> ; skos:prefLabel "Vögel"@de .',
        json.dumps({"@context": {"s": SKOS}, **NODE}),
        json.dumps({"@graph": [NODE], "@context": {"s": SKOS}}, indent=1),
        json.dumps({"@context": {"s": SKOS, "graph": "@graph"}, "graph": [NODE]}),
        json.dumps([{"@context": {"s": SKOS}, **NODE}]),
    ],
)  # fmt: skip
def test_files_as_tools_write_them(content):
    assert records(content) == records(XML) != []


def test_turtle_in_another_character_set_needs_its_name():
    with pytest.raises(ldauth.LdauthError, match=r"line 4: .*give --encoding"):
        records(TURTLE.encode("cp1252"))
    assert records(TURTLE.encode("cp1252"), encoding="cp1252") == records(TURTLE)


@given(st.integers(1, 60))
def test_json_is_cut_into_the_same_nodes_however_it_arrives(size):
    whole = {"@graph": [NODE, {"n": [1.25e10, True, None, 'é"\\ ]},']}, 12345], "@context": {"s": SKOS}}
    raw = json.dumps(whole, indent=1).encode()
    [(wrap, nodes)] = documents(raw[at : at + size] for at in range(0, len(raw), size))
    assert json.loads(wrap([text for _, text in nodes])) == whole
    assert [line for line, _ in nodes] == [3, 11, 19]


def test_a_json_ld_graph_is_parsed_in_parts_that_share_their_blank_nodes():
    labels = [{"@id": f"_:{n}", "http://www.w3.org/2008/05/skos-xl#literalForm": f"T{n}"} for n in range(900)]
    concepts = [{**NODE, "@id": f"urn:x:{n}", "s:prefLabel": {"@id": f"_:{n}"}} for n in range(900)]
    found = records(json.dumps({"@context": {"s": SKOS}, "@graph": labels + concepts}))
    assert (len(found), all("\x1faT" in each for each in found)) == (900, True)


ENTITIES = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">\n' for n in range(9))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (f'{HEAD}:a a skos:Concept .\n:b skos:prefLabel "B" "C" .', "line 4: "),
        (f"{HEAD}:a a skos:Concept ;", "line 3: "),
        (XML.removesuffix("</rdf:RDF>\n"), "line 5: no element found"),
        (XML.replace("</skos:prefLabel>", "</skos:label>"), "line 3: mismatched tag"),
        ("<!--\n-->\n" + XML.replace("example/a", "example/a b"), "line 4: .*IRI"),
        (f'<!DOCTYPE r [\n<!ENTITY e SYSTEM "other.txt">]>{XML}', "line 2: the entity e is in another file"),
        (f'<!DOCTYPE r [<!ENTITY e0 "ha">\n{ENTITIES}]>{XML}', "line 5: the entity e4 is longer"),
        ('{"@context": {},\n"@graph": [\n{"@id": "urn:a"},\n{"@id": 5}]}', "line 4: @id"),
        ('{"@context": {},\n"@graph": [\n{"@id" "urn:a"}]}', "line 3: Expecting ':'"),
        ('{"@context": {},\n"@graph": [\n{"@id": "urn:a"}', "line 3: the file ends too soon"),
        ('{"@id": "urn:a"}\n{"@id": "urn:b"}', "line 2: more follows"),
        (gzip.compress(TURTLE.encode())[:-9], "damaged or cut off"),
        (f"{HEAD}:a a skos:ConceptScheme .", "holds no skos:Concept"),
    ],
)
def test_an_error_gives_its_line(content, message):
    with pytest.raises(ldauth.LdauthError, match=message):
        records(content)


def test_a_context_is_not_fetched():
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.setblocking(False)
        with pytest.raises(ldauth.LdauthError, match="fetches nothing"):
            records(json.dumps({"@context": f"http://127.0.0.1:{server.getsockname()[1]}/", **NODE}))
        with pytest.raises(BlockingIOError):
            server.accept()


def test_a_syntax_error_changes_nothing(tmp_path):
    ldauth.load(io.BytesIO(XML.encode()), data := tmp_path / "data", base_uri=BASE)
    before = exported(data)
    (bad := tmp_path / "bad.ttl").write_text(TURTLE + ":a :b .")
    done = run("load", DEMO, bad, "--data", data)
    assert (done.returncode > 0, "bad.ttl, line 7: " in done.stderr, exported(data)) == (True, True, before)


def test_marc_that_mentions_rdf_is_still_marc():
    marc = (
        '<collection xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#"><record><leader>00000nz  a2200000n  4500'
        '</leader><controlfield tag="001">A</controlfield></record></collection>'
    )
    as_json = json.dumps({"@id": "x", "leader": "00000nz  a2200000n  4500", "fields": [{"001": "A"}]})
    assert records(marc) == records(as_json) == ["00000nz  a2200000n  4500\x1e001A"]
