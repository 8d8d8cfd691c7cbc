"""How triples, records and tracings are kept in the catalog."""

import threading

import zstandard

_RDF, _SKOS = "http://www.w3.org/1999/02/22-rdf-syntax-ns#", "http://www.w3.org/2004/02/skos/core#"
_DCT, _SCHEMA, _MADS = "http://purl.org/dc/terms/", "http://schema.org/", "http://www.loc.gov/mads/rdf/v1#"
_XSD = '"^^<http://www.w3.org/2001/XMLSchema#'
# One record is too short to compress well, so each starts as if this came before it.
# Stored triples cannot be read without it, so it must never change.
_COMMON = " .\n<".join([
    *(f"> <{_SKOS}{name}> <" for name in ("closeMatch", "narrower", "broader", "related", "topConceptOf")),
    *(f"> <{_SKOS}exactMatch> <{start}" for start in (
        "http://viaf.org/viaf/", "http://id.loc.gov/authorities/names/", "https://d-nb.info/gnd/",
        "http://www.idref.fr/", "http://data.bnf.fr/ark:/12148/cb",
    )),
    *(f'> <{_SKOS}{name}> "' for name in ("scopeNote", "note", "altLabel", "prefLabel")),
    *(f'> <{_SCHEMA}{name}> "' for name in ("jobTitle", "birthPlace", "deathPlace", "foundingDate", "deathDate")),
    *(f"> <{_RDF}type> <{name}>" for name in (
        f"{_MADS}Topic", f"{_MADS}Geographic", f"{_MADS}CorporateName", f"{_SCHEMA}Organization", f"{_SKOS}Concept",
        f"{_MADS}PersonalName",
    )),
    '> <http://www.w3.org/2000/01/rdf-schema#label> "', 'vocab#biographicalNote> "', 'vocab#countryCode> "',
    'vocab#rules> "', 'vocab#agency> "', f'> <{_MADS}classification> "', "> <http://xmlns.com/foaf/0.1/page> <https://",
    "> <http://www.w3.org/2002/07/owl#sameAs> <http://isni.org/isni/0000", "http://www.wikidata.org/entity/Q",
    f"> <{_DCT}language> <http://id.loc.gov/vocabulary/iso639-2/", f'> <{_DCT}source> "', f"> <{_SKOS}inScheme> <",
    f'> <{_DCT}identifier> "', f'> <{_DCT}created> "{_XSD}date>', f'> <{_DCT}modified> "{_XSD}dateTime>',
    "> <http://xmlns.com/foaf/0.1/focus> <", f"#entity> <{_RDF}type> <{_SCHEMA}Person>",
    *(f'#entity> <{_SCHEMA}{name}> "' for name in ("name", "familyName", "givenName")),
    f'#entity> <{_SCHEMA}birthDate> "{_XSD}gYear>', "",
])  # fmt: skip


class _Zstd(threading.local):
    """Setting one up costs more than using it, and it cannot be shared between threads."""

    def __init__(self) -> None:
        common = zstandard.ZstdCompressionDict(_COMMON.encode(), zstandard.DICT_TYPE_RAWCONTENT)
        self.compress = zstandard.ZstdCompressor(level=-1, dict_data=common).compress
        self.compress_text = zstandard.ZstdCompressor(level=1).compress  # With no dictionary, so `zstd -d` reads it.
        self.decompress = zstandard.ZstdDecompressor(dict_data=common).decompress


_ZSTD = _Zstd()
Packed = bytes | str  # Text that is short, or that an earlier release wrote, is kept as it is.
_WORTH_COMPRESSING = 250  # Characters.


def compress(triples: bytes) -> bytes:
    return _ZSTD.compress(triples) if triples else b""


def shrink(text: str) -> Packed:
    return text if len(text) < _WORTH_COMPRESSING else _ZSTD.compress_text(text.encode())


def expand(packed: Packed) -> bytes:
    if isinstance(packed, str):
        return packed.encode()
    return _ZSTD.decompress(packed) if packed else b""


def decompress(packed: Packed) -> str:
    return packed if isinstance(packed, str) else expand(packed).decode()
