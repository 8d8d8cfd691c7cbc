"""Writing a query in the way that Oxigraph answers fastest. What is not fully understood stays as it was written.

`planner` goes through a query, whose parts `groups` reads. `estimates` sizes its patterns, `look_ups` finds the filters
that name their values, and `counting` answers from the counts alone.
"""
