"""Files of any size from the real records that LDAUTH_CORPUS names: python -m benchmarks.real KIND SIZE FOLDER

The first copy of a record keeps its names and numbers. Each later one gets new numbers, with right check characters,
and another real word at the start of each heading. Both changes are the same in a record and in the links to it.
"""

import os
import random
import re
import sys
import warnings
from contextlib import suppress
from functools import cache
from itertools import islice
from pathlib import Path
from zlib import crc32

import ldauth
from benchmarks.records import write
from ldauth.authority import Policy, UnusableRecord, read_authority
from ldauth.marc import Field, Record
from ldauth.profiles.number_rules import ark_check, frbnf_check, isni_check, ppn_check

# Each file, and how many of its records are taken.
SOURCES = {
    "unimarc": {
        "unimarc-auth/roubaix-koha-158.mrc": None,
        "unimarc-auth/bnf-lrm-linked-entities.xml": None,
        "unimarc-auth/idref-sample.xml": None,
    },
    "marc21": {
        "world/folio-authorities.mrc": None,
        "marc21-auth/gnd-dump.mrc.gz": None,
        "world/nkc-weeks-40-44.tar.xz": 800,
    },
    "short": {"world/nlg-headings.mrc.xz": None},
}
_NUMBER_TAGS = {"001", "003", "009", "010", "016", "017", "024", "033", "035"}
_NUMBER = re.compile(
    r"(FRBNF|cb)(\d{8})\w?|(?<!\d)(?:\d{4}[ -]?){3}\d{3}[\dX]"
    r"|(?<![\d/])(?<!DE-)\d{4,}X?|(?<=/)\d{6,}X?|(?<=/)\d{4,5}(?![^\x1f])"
)
_UNNUMBERED = re.compile(r"(?<=\x1f[a01])(?:Q\d{1,3}|https?://(?![^\x1f]*\d{4})[^\x1f]+)(?![^\x1f])")
_FIRST_WORD = re.compile(r"(?<=\x1fa)(?:[^\W\d][\u0300-\u036f]*){2,}")
_LINK_NUMBER = re.compile(r"(?<=\x1f[03679])[^\x1f]+")


def corpus():
    if not (folder := os.environ.get("LDAUTH_CORPUS")):
        raise SystemExit("Set LDAUTH_CORPUS to the folder of real records.")
    return Path(folder)


class Copies:
    def __init__(self, kind, size):
        self.is_marc21, self._serials = kind == "marc21", {}
        self._blocks = "1457" if self.is_marc21 else "2457"
        by_key = {}
        for name, most in SOURCES[kind].items():
            found = list(islice(_usable(corpus() / name), min(size, most or size)))
            self._link(found)
            by_key |= {"".join(record.control("001").split()): record for record in found}
        self.records = list(by_key.values())
        self._words = {}
        for record in self.records:
            for word in _FIRST_WORD.findall(self._heading(record).data):
                self._words.setdefault(word.isascii(), []).append(word)
        for position in range(len(self.records)):  # Fixes the serials, so that any process gives a record one number.
            self[len(self.records) + position]

    def _heading(self, record):
        return next(field for field in record.fields if field.tag[0] == self._blocks[0])

    def _link(self, records):
        """Most real links lead out of so small a sample. Half are turned into it, and a bare file gets some."""
        chosen = random.Random(1)
        is_bare = not any(field.tag[0] == "5" for record in records for field in record.fields)
        for record in records:
            if is_bare and chosen.random() < 0.1:
                record.fields.append(Field("500", "  "))
            for position, field in enumerate(record.fields):
                if field.tag[0] == "5" and field.tag != "548" and (is_bare or chosen.random() < 0.5):
                    target = chosen.choice(records)
                    heading, number = self._heading(target), target.control("001").strip()
                    codes = [each for each in field.subfields if each[0] in ("w" if self.is_marc21 else "5")]
                    text = [each for each in heading.subfields if each[0].isalpha()]
                    subfields = [*codes, *text, ("0", number)] if self.is_marc21 else [("3", number), *codes, *text]
                    record.fields[position] = Field.build(f"5{heading.tag[1:]}", heading.indicators, subfields)

    def __getitem__(self, position):
        copy, original = divmod(position, len(self.records))
        record = self.records[original]
        if not copy:
            return record

        def renumbered(text):
            return _NUMBER.sub(lambda match: self._number(match, copy), text)

        def renamed(match):
            words = self._words.get(match[0].isascii(), [match[0]])
            return words[crc32(match[0].encode(), copy * 2654435761 % 2**32) % len(words)]

        fields = []
        for tag, data in record.fields:
            if tag in _NUMBER_TAGS:
                data = f"{copy}{data:0>7}" if tag == "001" and len(data) < 4 else renumbered(data)
                data = _UNNUMBERED.sub(rf"\g<0>{copy:04}", data)
            elif tag[0] in self._blocks and tag != "100" * (not self.is_marc21):
                data = _LINK_NUMBER.sub(lambda match: renumbered(match[0]), _FIRST_WORD.sub(renamed, data))
            fields.append(Field(tag, data))
        return Record(record.leader, fields)

    def _number(self, match, copy):
        old = match[2] or re.sub("[ -]", "", match[0])
        is_ppn = len(old) == 9 and ppn_check(old[:8]) == old[8]
        if match[1] or is_ppn or len(old) in (8, 16):
            # These have a fixed length, so they are counted anew. There are fewer than 20,000 in a copy.
            new = f"{(copy * 20_011 + self._serials.setdefault(old, len(self._serials))) % 10**8:08}"
            if len(old) == 16:
                return f"0000000{new}{isni_check(f'0000000{new}')}"
            if match[1]:
                return match[1] + new + (ark_check if match[1] == "cb" else frbnf_check)(new)
            return new + ppn_check(new) * is_ppn
        return (
            f"{copy}{old:0>7}"
            if len(old) < 10
            else f"{(int(old.rstrip('X')) + copy * 7_000_003) % 10 ** len(old):0{len(old)}}"
        )


def _usable(path):
    seen = set()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        for record in ldauth.read_records(path):
            with suppress(UnusableRecord):
                authority = read_authority(record, Policy())
                identifiers = {*authority.same_records, *authority.same_entities}
                # FOLIO's file has many edited copies of some records.
                if not authority.deleted and seen.isdisjoint(identifiers):
                    seen |= identifiers
                    yield record


@cache
def copies(kind, size):
    """`copies(kind, size)[n]` is record n of the file."""
    return Copies(kind, size)


def file_of(kind, size, folder):
    """`kind` is one of SOURCES. The file is made only if the folder lacks it."""
    return write(Path(folder, f"{kind}-{size}.mrc"), (copies(kind, size)[position] for position in range(size)))


if __name__ == "__main__":
    print(file_of(sys.argv[1], int(sys.argv[2]), sys.argv[3]))
