"""How two headings are related, and how each relation reads from the other end."""

from enum import StrEnum


class Relation(StrEnum):
    """What the other heading is to this one."""

    RELATED = "related"
    BROADER = "broader"
    NARROWER = "narrower"
    EXACT_MATCH = "exactMatch"
    CLOSE_MATCH = "closeMatch"
    BROAD_MATCH = "broadMatch"
    NARROW_MATCH = "narrowMatch"
    RELATED_MATCH = "relatedMatch"
    SEE = "see"
    SEE_FROM = "seeFrom"
    REPLACED_BY = "replacedBy"
    REPLACES = "replaces"

    EARLIER_NAME = "earlierName"
    LATER_NAME = "laterName"
    OFFICIAL_NAME = "officialName"
    ACRONYM = "acronym"
    PSEUDONYM = "pseudonym"
    REAL_NAME = "realName"
    RELIGIOUS_NAME = "religiousName"
    SECULAR_NAME = "secularName"
    MARRIED_NAME = "marriedName"
    NAME_BEFORE_MARRIAGE = "nameBeforeMarriage"
    SHARED_PSEUDONYM = "sharedPseudonym"
    ATTRIBUTED_NAME = "attributedName"

    SPOUSE = "spouse"
    SIBLING = "sibling"
    PARENT = "parent"
    CHILD = "child"
    MEMBER_OF = "memberOf"
    MEMBER = "member"
    FOUNDER_OF = "founderOf"
    FOUNDER = "founder"
    SUBORDINATE_BODY = "subordinateBody"
    PARENT_BODY = "parentBody"
    OWNER_OF = "ownerOf"
    OWNER = "owner"

    CREATOR = "creator"
    CREATOR_OF = "creatorOf"
    COMPOSER = "composer"
    COMPOSER_OF = "composerOf"
    TRANSLATOR = "translator"
    TRANSLATOR_OF = "translatorOf"
    CONTRIBUTOR = "contributor"
    CONTRIBUTOR_TO = "contributorTo"
    BASED_ON = "basedOn"
    BASIS_OF = "basisOf"
    PART_OF = "partOf"
    PART = "part"
    SUPPLEMENT = "supplement"
    SUPPLEMENT_TO = "supplementTo"
    SEQUEL = "sequel"
    SEQUEL_TO = "sequelTo"


_OPPOSITES = {
    Relation.BROADER: Relation.NARROWER,
    Relation.BROAD_MATCH: Relation.NARROW_MATCH,
    Relation.SEE: Relation.SEE_FROM,
    Relation.REPLACED_BY: Relation.REPLACES,
    Relation.EARLIER_NAME: Relation.LATER_NAME,
    Relation.PSEUDONYM: Relation.REAL_NAME,
    Relation.RELIGIOUS_NAME: Relation.SECULAR_NAME,
    Relation.MARRIED_NAME: Relation.NAME_BEFORE_MARRIAGE,
    Relation.PARENT: Relation.CHILD,
    Relation.MEMBER_OF: Relation.MEMBER,
    Relation.FOUNDER_OF: Relation.FOUNDER,
    Relation.SUBORDINATE_BODY: Relation.PARENT_BODY,
    Relation.OWNER_OF: Relation.OWNER,
    Relation.CREATOR: Relation.CREATOR_OF,
    Relation.COMPOSER: Relation.COMPOSER_OF,
    Relation.TRANSLATOR: Relation.TRANSLATOR_OF,
    Relation.CONTRIBUTOR: Relation.CONTRIBUTOR_TO,
    Relation.BASED_ON: Relation.BASIS_OF,
    Relation.PART_OF: Relation.PART,
    Relation.SUPPLEMENT: Relation.SUPPLEMENT_TO,
    Relation.SEQUEL: Relation.SEQUEL_TO,
}
MATCHES = frozenset(
    {Relation.EXACT_MATCH, Relation.CLOSE_MATCH, Relation.BROAD_MATCH, Relation.NARROW_MATCH, Relation.RELATED_MATCH}
)
# An agency's own property for one of these joins two headings. Any other joins the things that they name.
BETWEEN_HEADINGS = frozenset({Relation.BROADER, Relation.NARROWER, Relation.PSEUDONYM, Relation.REAL_NAME})
# A relation with no established opposite reads back as plainly related.
INVERSE: dict[Relation, Relation] = (
    dict.fromkeys(Relation, Relation.RELATED)
    | {relation: relation for relation in (*MATCHES, Relation.SPOUSE, Relation.SIBLING)}
    | _OPPOSITES
    | {second: first for first, second in _OPPOSITES.items()}
)
