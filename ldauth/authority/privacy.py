"""What stays unpublished, in every format, unless a setting says otherwise."""

import re
from functools import lru_cache
from itertools import filterfalse
from operator import itemgetter

from ldauth.authority.model import Policy
from ldauth.marc import Field, Record
from ldauth.profiles import Profile

# What 886 $2 calls the format that a field came from, and whether that is MARC 21. With no name, it may be either.
_SOURCE_FORMATS = {
    **dict.fromkeys(("marc21", "usmarc", "canmarc", "marca", "marc"), (True,)),
    **dict.fromkeys(("unimarc", "unimarca"), (False,)),
    "": (True, False),
}
_CARRIED = re.compile(r"\x1fa *(\w{3}) *(?:\x1f2[^\x1f]*)?\x1fb(.*?)(?=\x1fa *\d{3} *\x1fb|$)", re.S)
_WRITTEN_DELIMITER = re.compile(r"[$‡ǂ|](?=[a-z0-9])")
_FIRST = itemgetter(0)  # A field's tag, and a tag's block.


class _Filter(dict[str, bool]):
    """Whether each tag is public."""

    def __init__(self, profile: Profile, policy: Policy) -> None:
        self.profile, self.policy = profile, policy
        self.whole: set[str] = set()  # The tags met so far of which nothing is withheld.
        self._lifted = (policy.publish_fields | profile.public_tags) - policy.profiles.never_published
        self._worded = {} if policy.publish_gender else profile.sensitive_when_worded
        partly = {
            *profile.private_subfields,
            *profile.private_when_marked,
            *self._worded,
            "886",
        }
        self.partly = partly - self._lifted | {"880"}

    def __missing__(self, tag: str) -> bool:
        profile = self.profile
        if tag in self._lifted or tag in profile.private_tags:
            public = tag in self._lifted
        elif tag in profile.sensitive_fields:
            public = self.policy.publish_gender
        elif "9" in tag:  # These are local, but for those that a profile knows, and national headings such as 219.
            is_national = not profile.is_marc21 and tag[1] not in "09"
            is_heading = tag[0] in f"{profile.heading_block}457" and (is_national or tag[1:] in profile.kinds)
            public = is_heading or tag in profile.notes or tag in profile.classifications
        else:
            public = tag.isdigit()
        self[tag] = public
        if public and tag not in self.partly:
            self.whole.add(tag)
        return public

    def public_part(self, field: Field, withheld: frozenset[str] = frozenset()) -> Field | None:
        """`withheld` has the $6 by which an 880 would name each field that is left out."""
        tag = field.tag
        if tag == "880":  # Another script's copy of a field.
            link = field.first("6").strip()
            if link[:6] in withheld or not self[tag := link[:3] or tag]:
                return None
        if tag not in self.partly:
            return field
        if self.is_marked(tag, field) or (tag == "886" and not self._carries_only_public(field)):
            return None
        if any(
            self.profile.sensitive_words.search(value)
            for code in self._worded.get(tag, "")
            for value in field.all(code)
        ):
            return None  # The whole field, since its URIs would say the same.
        codes = self.profile.private_subfields.get(tag, "")
        if not codes:
            return field
        kept = [subfield for subfield in field.subfields if subfield[0].lower() not in codes]
        if len(kept) == len(field.subfields):
            return field
        return Field.build(field.tag, field.indicators, kept) if any(code != "6" for code, _ in kept) else None

    def is_marked(self, tag: str, field: Field) -> bool:
        return field.data[:1] == "0" and tag in self.profile.private_when_marked and tag in self.partly

    def _carries_only_public(self, field: Field) -> bool:
        """An 886 holds a field of the format that the record was converted from, whose own rules then apply."""
        names = [re.sub(r"[^a-z0-9]", "", name.lower()) for name in field.all("2")] or [""]
        forms = _SOURCE_FORMATS.get(names[0]) or _SOURCE_FORMATS.get(names[-1], ())
        carried = [Field(tag, _WRITTEN_DELIMITER.sub("\x1f", data)) for tag, data in _CARRIED.findall(field.data)]
        filters = [_filter(self.policy.profiles.plain(is_marc21), self.policy) for is_marc21 in forms]
        return bool(filters and (carried or field.data[0] == "0")) and all(  # Indicator 0 is for a record label.
            each.tag != "886" and rules[each.tag] and rules.public_part(each) is each
            for each in carried
            for rules in filters
        )


_filter = lru_cache(512)(_Filter)


def public_record(record: Record, profile: Profile, policy: Policy) -> Record:
    public = _filter(profile, policy)
    if not (tags := set(map(_FIRST, record.fields)) - public.whole):
        return record
    fields, block = record.fields, profile.heading_block
    if private := set(filterfalse(public.__getitem__, tags)):
        fields = [field for field in fields if field[0] not in private]
    if private and block not in map(_FIRST, map(_FIRST, fields)):
        # A whole file may stand under a local heading tag, with its tracings under the same last digits.
        families = {field.tag[1:] for field in record.fields if field.tag[0] == block}
        local = {each + family for each in f"{block}457" for family in families} - profile.private_tags
        fields = [field for field in record.fields if public[field.tag] or field.tag in local]
        private -= local
    if not public.partly.isdisjoint(tags := tags - private):
        marked = [field for field in fields if public.is_marked(field.tag, field)] if "880" in tags else ()
        withheld = frozenset([field.tag + field.first("6").strip()[3:6] for field in marked])
        parts = [public.public_part(field, withheld) if field[0] in public.partly else field for field in fields]
        fields = list(filter(None, parts))
    return Record(record.leader, fields)


def readable_record(record: Record, profile: Profile, policy: Policy) -> Record:
    """Local fields are never shown, but are read for the numbers and facts that a profile says they hold."""
    public = public_record(record, profile, policy)
    if len(public.fields) == len(record.fields) or not (tags := profile.local_tags):
        return public
    local = [field for field in record.fields if field[0] in tags and field not in public.fields]
    return Record(public.leader, public.fields + local) if local else public
