import pytest
from hypothesis import given
from hypothesis import strategies as st

from ldauth.authority import Kind
from ldauth.linking.matcher.comparing import Likeness, compare, evidence
from ldauth.linking.matcher.names import parse


def likeness(first, second, kind="person"):
    return compare(parse(first, kind), parse(second, kind), kind).likeness.name.lower()


@pytest.mark.parametrize(
    ("label", "born", "died"),
    [
        ("Hugo, Victor, 1802-1885.", [1802], [1885]),
        ("Walter, Bruno (1876-1962 ; musicien)", [1876], [1962]),
        ("Augustin (saint ; 354-430).", [354], [430]),
        ("Modiano, Patrick (1945-....)", [1945], []),
        ("Prinke, Rafał (1955- ).", [1955], []),
        ("Rey, Anne (19..-1987)", range(1900, 2000), [1987]),
        ("Crowfoot, 1830?-1890", [1830], [1890]),
        ("Tallis, Thomas, approximately 1505-1585", [1505], [1585]),
        ("Theodotus, -approximately 445", [], [445]),
        ("Govion, Caterine (1755/6-1844)", [1755], [1844]),
        ("Smith, John, 1950 March 3-", [1950], []),
        ("Blink-182", [], []),
    ],
)
def test_dates(label, born, died):
    assert list(map(list, parse(label, "person").dates)) == [list(born), died]


@pytest.mark.parametrize(
    ("first", "second", "expected"),
    [
        ("Walter, Bruno, musicien, 1876-1962", "Walter, Bruno (1876-1962 ; musicien)", "same"),
        ("Louis XIV, roi de France, 1638-1715", "Louis XIV (1638-1715 ; roi de France)", "same"),
        ("Milne, A. A. (Alan Alexander), 1882-1956", "Milne, A. A. (1882-1956) (Alan Alexander)", "same"),
        ("Grieg, Edvard, 1843-", "Grieg, Edvard (1843-1907)", "same"),
        ("Grieg, Edvard, 1843-1907--Criticism", "Grieg, Edvard, 1843---Criticism", "same"),
        ("Grieg, Edvard, 1843-1907", "Grieg, Edvard, 1843-1907--Criticism", "different"),
        ("Grieg, Edvard", "Grieg, Edvard, 1843-1907", "close"),
        ("Edvard Grieg", "Grieg, Edvard, 1843-1907", "close"),
        ("Grieg, Edvard, 1843-1908", "Grieg, Edvard, 1843-1907", "clash"),
        ("Grieg, Edvard (19..-....)", "Grieg, Edvard, 1843-1907", "clash"),
        ("Grieg, Edvard, 1950-", "Grieg, Edvard, -1907", "clash"),
        ("Grieg, E., 1843-1907", "Grieg, Edvard, 1843-1907", "close"),
        ("Grieg, E.", "Grieg, Edvard, 1843-1907", "different"),
        ("Grieg, E., 1900-", "Grieg, Edvard, 1843-1907", "different"),
        ("Grieg, Edvard H., 1843-", "Grieg, Edvard, 1843-1907", "close"),
        ("Grieg, Edvard H.", "Grieg, Edvard", "different"),
        ("Eliot, T. S.", "Eliot, Thomas Stearns, 1888-1965", "close"),
        ("Berg, J. (Johan), 1950-", "Berg, J. (Jonas), 1950-", "different"),
        ("Berg, Johan, 1950 March 3-", "Berg, Johan, 1950 June 5-", "namesake"),
        ("Berg, Johan, Jr.", "Berg, Johan", "namesake"),
        ("Berg, Johan (painter)", "Berg, Johan (poet)", "namesake"),
        ("Berg, Johan (1901-1965)", "Berg, Johan (médecin)", "namesake"),
        ("Martin, Paul", "Paul, Martin", "different"),
        ("Thomas, Bertrand", "Bertrand, Thoma", "different"),
        ("Van Gogh, Vincent, 1853-1890", "Gogh, Vincent van, 1853-1890", "close"),
        ("Stendahl, Henri", "Stendhal, Henri", "close"),
        ("Kowalska, Maria", "Kowalski, Maria", "different"),
        ("Rossi, Mario, 1950-", "Rossi, Maria, 1950-", "different"),
        ("Marx, Carl, 1818-1883", "Marx, Karl, 1818-1883", "close"),
        ("Lee, Stanley, 1922-2018", "Lee, Stan, 1922-2018", "close"),
        ("Lee, Stanley, 1922-", "Lee, Stan, 1922-", "different"),
        ("王, 明, 1950-", "王, 明华, 1950-", "different"),
    ],
)
def test_persons(first, second, expected):
    assert likeness(first, second) == likeness(second, first) == expected


@pytest.mark.parametrize(
    ("first", "second", "kind", "expected"),
    [
        ("Lames", "Larmes", "topic", "different"),
        ("Absorption", "Adsorption", "topic", "different"),
        ("Symmetry", "Asymmetry", "topic", "different"),
        ("Photogarphy", "Photography", "topic", "close"),
        ("Pêche", "Péché", "topic", "different"),
        ("Mais", "Maïs", "topic", "close"),
        ("Eglise", "Église", "topic", "same"),
        ("PECHE", "Pêche", "topic", "same"),
        ("Litterature francaise", "Littérature française", "topic", "same"),
        ("Art history", "Art--History", "topic", "different"),
        ("Dictionnaires anglais russe", "Dictionnaires russe anglais", "topic", "different"),
        ("Avocats", "Avocats (fruits)", "topic", "namesake"),
        ("Mercure (dieu)", "Mercure (planète)", "topic", "different"),
        ("1945-", "1945-1990", "period", "namesake"),
        ("Congress (3 ; 1956 ; Oslo)", "Congress (Oslo : 3 : 1956)", "meeting", "same"),
        ("Congress", "Congress (3 ; 1956 ; Oslo)", "meeting", "namesake"),
        ("Pink Floyd", "Pink Floyd (Musical group)", "body", "close"),
        ("Grieg, Edvard, 1843- Peer Gynt", "Grieg, Edvard (1843-1907). Peer Gynt", "name-title", "same"),
        ("Grieg, Edvard. Sonata no. 1", "Grieg, Edvard. Sonata no. 2", "name-title", "different"),
    ],
)
def test_other_kinds(first, second, kind, expected):
    assert likeness(first, second, kind) == expected


PIECES = st.sampled_from(
    ["Berg", "É.", "Jr.", "1843", "19..", "ca.", "-", "--", ",", " ", "(", ")", ";", "?", "王", "²", "٣"]
)
LABELS = st.lists(PIECES, max_size=12).map("".join) | st.text(max_size=20)


@given(LABELS, LABELS, st.sampled_from(list(Kind)))
def test_any_heading_is_itself_and_sameness_goes_both_ways(first, second, kind):
    one, other = parse(first, kind), parse(second, kind)
    there, back = compare(one, other, kind), compare(other, one, kind)
    assert compare(one, one, kind).likeness is Likeness.SAME
    assert (there.likeness is Likeness.SAME) == (back.likeness is Likeness.SAME)
    assert evidence(one, other, there).startswith(there.wording)
