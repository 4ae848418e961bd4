"""The names that people give to columns and sheets."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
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
_FILLER = _set("id ids no nr num number name node party msisdn phone account user person address")

PEOPLE = _set(
    """person people persona personne name nome nom nombre actor member suspect participant
    attendee individual offender author user director woman employee student"""
)
EVENTS = _set(
    """event events evento evenement meeting meetings summit riunione incontro reunion treffen
    group organisation organization affiliation crime incident offence offense case club company
    board committee project paper movie film operation venue"""
)
WEIGHTS = _set(
    """weight weights edgeweight w wt peso poids gewicht waga count counts n freq frequency
    strength value calls ncalls numcalls contacts times intensity"""
)
NOT_WEIGHTS = _set(
    """id key index year date time timestamp day month week duration seconds type kind code
    anno data ora durata datum jahr annee fecha layer wave period label"""
)
KEYS = PEOPLE | _set("id ids node nodes vertex key label alias code identifier codice")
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
    known = KEYS | EVENTS | WEIGHTS | NOT_WEIGHTS | ATTRIBUTES
    return len(name) > 1 and bool(words) and all(word in known for word in words)


class Ends(NamedTuple):
    source: int
    target: int
    directed: bool = False
    weak: bool = False


def named_ends(names: Sequence[str]) -> Ends | None:
    """The two columns whose names say that they hold the ends of a tie."""
    forms = [[form(name[:60]) for name in names[:200]] for form in (squeezed, _core)]
    weak = None
    for spelled in forms:
        for pair in _DIRECTED + _NEUTRAL:
            if pair[0] in spelled and pair[1] in spelled:
                ends = Ends(spelled.index(pair[0]), spelled.index(pair[1]), pair in _DIRECTED)
                if pair[0] not in WEAK:
                    return ends
                weak = weak or ends._replace(weak=True)
    position = {name: column for column, name in reversed(list(enumerate(forms[0])))}
    for name, column in sorted(position.items(), key=lambda item: item[1]):
        stem, partner = name[:-1], {"1": "2", "a": "b"}.get(name[-1:])
        if partner and stem + partner in position and (stem in KEYS | _FILLER or stem == "v"):
            # "Person 1" and "Person 2" may as well be the first tie of a list with no header.
            return Ends(column, position[stem + partner], weak=stem != "vertex")
    return weak


def named_modes(names: Sequence[str]) -> Ends | None:
    """The columns of people and of events in a two-mode list."""
    plain = [(k, name) for k, name in enumerate(names) if _core(name) in PEOPLE | EVENTS | {""}]
    events = [k for k, name in plain if mentions(name, EVENTS)]
    people = [k for k, name in plain if mentions(name, PEOPLE) and k not in events]
    return Ends(people[0], events[0]) if len(people) == 1 and events else None
