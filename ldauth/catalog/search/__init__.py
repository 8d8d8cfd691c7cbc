"""Search. A `query` is read as words, `index_queries` reach its forms, and `ranking` orders a `shortlist` as `results`.

`typos` finds near words. `all_matches` and `label_patterns` are for protocols that need every match, unranked.
"""

from ldauth.catalog.search.ranking import Hit
from ldauth.catalog.search.results import History, Results, identified, labelled, near, ranked, search
from ldauth.catalog.search.shortlist import AS_TYPED, MOST

__all__ = ["AS_TYPED", "MOST", "History", "Hit", "Results", "identified", "labelled", "near", "ranked", "search"]
