"""The names that people give to columns and sheets."""

from __future__ import annotations

import itertools
import re
import unicodedata
from collections.abc import Iterator, Sequence
from typing import NamedTuple


def _set(words: str) -> frozenset[str]:
    return frozenset(words.split())


def _pairs(words: str) -> list[tuple[str, str]]:
    return [(pair.split("/")[0], pair.split("/")[1]) for pair in words.split()]


_DIRECTED = _pairs(
    """caller/callee caller/called caller/receiver caller/recipient calling/called aparty/bparty
    partya/partyb anumber/bnumber sender/receiver sender/recipient payer/payee payer/beneficiary
    originator/beneficiary originating/terminating follower/followed follower/followee
    citing/cited chiamante/chiamato mittente/destinatario anrufer/angerufener absender/empfanger
    appelant/appele expediteur/destinataire emisor/receptor remitente/destinatario"""
)
_NEUTRAL = _pairs(
    """source/target from/to src/dst src/dest src/tgt src/trg source/destination source/dest
    origin/destination ego/alter tail/head start/end da/a de/a de/para von/nach von/an van/naar
    origine/destinazione origen/destino origem/destino source/cible quelle/ziel
    sorgente/destinazione fuente/destino u/v i/j"""
)
# These also name dates, or could be ids, so they count only where the values agree.
WEAK = _set("start end u v i j a da de an van")
# One person's records, in which a column such as "direction" says who called whom.
_OWN_AND_OTHER = [
    (own, other)
    for own in (
        "subscriber",
        "target",
        "served",
        "own",
        "phone",
        "phonenumber",
        "msisdn",
        "account",
    )
    for other in ("other", "contact", "counterparty", "correspondent")
]
STARTS = _set("from start da de von van")
_FILLER = _set(
    "id ids no nr num number name node party msisdn phone account user person address entity"
)
# These say who began the call, whereas "A number" is sometimes just the watched phone.
_LETTERED = ("aparty", "partya", "anumber")
_CALLS = _set("call calls voice sms mms text message transfer payment chiamata")
INCOMING = _set("in incoming inbound received terminating mt mtc entrante entrata eingehend")
OUTGOING = _set("out outgoing outbound sent originating mo moc uscente uscita saliente ausgehend")

PEOPLE = _set(
    """person people persona personne name nome nom nombre actor member suspect participant
    attendee individual offender author user director woman employee student subject"""
)
EVENTS = _set(
    """event events evento evenement meeting meetings summit riunione incontro reunion treffen
    group organisation organization affiliation crime incident offence offense case club company
    board committee project paper movie film operation venue arrest"""
)
WEIGHTS = _set(
    """weight weights edgeweight w wt peso poids gewicht waga count counts n freq frequency
    strength value calls ncalls numcalls contacts times intensity"""
)
NOT_WEIGHTS = _set(
    """id key index year date time timestamp day month week duration seconds type kind code
    anno data ora durata datum jahr annee fecha layer wave period label when since imei imsi cell"""
)
RELATED = _set("friend contact associate partner boss manager")
PARTIES = PEOPLE | RELATED | _set("subscriber party phone msisdn")
PLACES = _set("cell mast tower site lac city town country location place lat lon bank currency")
KEYS = PEOPLE | _set("id ids node nodes vertex key label alias code identifier codice full")
COUNTERS = _set("nr no n num number row index id seq")
ATTRIBUTES = _set("role locale group type class age sex gender category cluster community rank")
TOTALS = _set("total totals grandtotal sum subtotal totale totali summe gesamt")
TIE_SHEETS = _set(
    "edges edge edgelist ties links relations relationships arcs network matrix calls"
)
NODE_SHEETS = _set("nodes node vertices attributes attribute people persons actors suspects")


def words_of(name: str) -> list[str]:
    """ "FromNodeId" gives from, node and id."""
    plain = "".join(c for c in unicodedata.normalize("NFKD", name) if not unicodedata.combining(c))
    return re.findall(r"[^\W\d_]+|\d+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", plain).casefold())


def squeezed(name: str) -> str:
    return "".join(words_of(name))


def mentions(name: str, words: frozenset[str]) -> bool:
    return not words.isdisjoint(words_of(name))


def _core(name: str) -> str:
    return "".join(word for word in words_of(name) if word not in _FILLER)


def is_column_name(name: str) -> bool:
    """Whether this is a usual heading. "Person 7" and "N" are more likely to be ids."""
    words = words_of(name)
    known = (
        KEYS | EVENTS | WEIGHTS | NOT_WEIGHTS | ATTRIBUTES | _set("number phone account row labels")
    )
    return len(name) > 1 and bool(words) and all(word in known for word in words)


def says_way(value: str, way: frozenset[str]) -> bool:
    """ "In" and "Incoming call" do, but "in prison" does not."""
    words = [word for word in words_of(value) if word not in _CALLS]
    return len(words) == 1 and words[0] in way


def names_the_caller(name: str) -> bool:
    forms = squeezed(name), _core(name)
    return any(pair[0] in forms for pair in _DIRECTED if pair[0] not in _LETTERED)


def is_weight_name(name: str) -> bool:
    """ "Weight", "Edge weight" or "Number of calls"."""
    words = [word for word in words_of(name) if word not in ("number", "no", "num", "of", "total")]
    return "weight" in words or "".join(words) in WEIGHTS


class Ends(NamedTuple):
    source: int
    target: int
    directed: bool = False
    weak: bool = False
    own_first: bool = False
    """The source is the person whose records these are, whichever way the tie runs."""


def named_ends(names: Sequence[str]) -> Ends | None:
    """The two columns whose names best say that they hold the ends of a tie."""
    return next(iter(candidate_ends(names)), None)


def candidate_ends(names: Sequence[str]) -> list[Ends]:
    """Every two columns whose names could be those of a tie's ends, the likeliest first."""
    words = [words_of(name[:60]) for name in names[:200]]
    found = [*_paired(words), *_numbered(["".join(name) for name in words])]
    return sorted(found, key=lambda ends: ends.weak)


def _paired(words: list[list[str]]) -> list[Ends]:
    """ "Caller number" goes with "called number" rather than with "called name"."""
    columns: dict[str, list[tuple[int, frozenset[str]]]] = {}
    for column, name in enumerate(words):
        columns.setdefault("".join(name), []).append((column, frozenset()))
        if filler := _FILLER.intersection(name):
            core = "".join(word for word in name if word not in filler)
            columns.setdefault(core, []).append((column, filler))
    ranked = [
        (
            (one != two, bool(one), "name" in one),
            Ends(a, b, pair in _DIRECTED, pair[0] in WEAK, pair in _OWN_AND_OTHER),
        )
        for pair in _DIRECTED + _NEUTRAL + _OWN_AND_OTHER
        if pair[0] in columns and pair[1] in columns
        for (a, one), (b, two) in itertools.product(columns[pair[0]][:4], columns[pair[1]][:4])
    ]
    return [ends for _, ends in sorted(ranked, key=lambda entry: entry[0])]


def _numbered(names: list[str]) -> Iterator[Ends]:
    """ "Person 1" and "Person 2", which may as well be the first tie of a list with no header."""
    for column, name in enumerate(names):
        stem, later = name[:-1], {"1": "23", "a": "bc"}.get(name[-1:])
        known = later and (stem in KEYS or stem in _FILLER or stem == "v")
        if later and known and stem + later[0] in names and stem + later[1] not in names:
            yield Ends(column, names.index(stem + later[0]), weak=stem != "vertex")


def named_modes(names: Sequence[str]) -> Ends | None:
    """The columns of people and of events in a two-mode list."""
    plain = [(k, name) for k, name in enumerate(names) if _core(name) in PEOPLE | EVENTS | {""}]
    events = [k for k, name in plain if mentions(name, EVENTS)]
    people = [k for k, name in plain if mentions(name, PEOPLE) and k not in events]
    related = any(squeezed(name) in RELATED for name in names)
    return Ends(people[0], events[0]) if len(people) == 1 and events and not related else None
