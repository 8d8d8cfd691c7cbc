"""Random data and queries over a few terms, so that most queries have an answer."""

import random

PROLOGUE = "PREFIX : <http://e/> PREFIX e: <http://e/> PREFIX xsd: <http://www.w3.org/2001/XMLSchema#> "
THINGS = [f"<http://e/{name}>" for name in "abcd"]
CLASSES = ["<http://e/C>", "<http://e/D>", "<http://e/a>"]
LABELS = ['"x"', '"x"@en', '"x"@en-GB', '"y"@fr', '"1"', '"http://e/a"', '"x"^^<http://e/code>', r'"a\"b"@en']
XSD = "http://www.w3.org/2001/XMLSchema#"
NUMBERS = [f'"1"^^<{XSD}integer>', f'"1.5"^^<{XSD}decimal>', f'"2"^^<{XSD}int>']
VALUES = {
    "<http://e/p>": THINGS,
    "<http://e/q>": THINGS,
    "<http://e/label>": LABELS,
    "<http://e/mixed>": [*THINGS[:2], *LABELS[:3], *NUMBERS],
    "<http://www.w3.org/1999/02/22-rdf-syntax-ns#type>": CLASSES,
}
# Several spellings of one term, terms that are equal but not the same, and terms that the data lacks.
NAMES = [":a", "e:a", "<http://e/a>", ":b", ":c", ":C", ":p", ":none"]
NUMERALS = ["1", "1.0", "01", "1.50", "15e-1"]
TEXTS = ['"x"', "'x'", '"x"^^xsd:string', '"x"@EN', '"x"@en-gb', '"1"', '"01"', '"1.5"', '"http://e/a"', r'"a\"b"']
PATHS = [
    ":p+",
    ":p*",
    ":q?",
    "^:p",
    ":p/:q",
    ":p|:q",
    "(:label|:mixed)",
    ":p/:label",
    ":p/:q*",
    "!:p",
    "(:p/:q)|:q",
    "!(:p|a)",
]


def triples(seed):
    chance = random.Random(seed)
    lines = [f"{s} {p} {o} .\n" for p, values in VALUES.items() for s in THINGS for o in values]
    shares = {name: chance.uniform(0.2, 0.6) for name in VALUES}
    return "".join(line for line in lines if chance.random() < shares[line.split()[1]]).encode()


class Queries(random.Random):
    def one(self, *options):
        """Of texts, and of methods that make one."""
        return option() if callable(option := self.choice(options)) else option

    def variable(self):
        return self.one("?s", "?s", "?s", "$s", "?o", "?o", "?o", "?t", "?v")

    def constant(self):
        return self.choice(NAMES + NUMERALS + TEXTS)

    def statement(self):
        verb = self.one(":p", ":p", ":q", ":label", ":mixed", "a", "?w", self.choice(PATHS), self.choice(PATHS))
        value = self.one(*[self.variable] * 5, "?l", "?l", "?l", self.constant, ":a", "[]", "[ :q ?t ]")
        return f"{verb} {value}"

    def triples(self):
        subject = self.one(*[self.variable] * 12, ":a", "[]")
        return f"{subject} {self.statement()}{self.one('', '', '', f' ; {self.statement()}', ' , ?t')} ."

    def condition(self, depth):
        name, one, other = self.one(self.variable, self.variable, "?l", "?l", "?w"), self.constant(), self.constant()
        simple = (
            *(f"{name} = {one}", f"{one} = {name}", f"sameTerm({name}, {one})", f"{name} IN ({one}, {other}, :a)"),
            *(f"STR({name}) = {one}", f'STR({name}) IN ("x", "1", {one})', f"{name} = :a", f"{name} IN (:a, e:a, :b)"),
            *(f"{name} = {one} || {name} = {other}", f"{name} NOT IN ({one})", f"{name} != {one}", f"!BOUND({name})"),
            *(f"!({name} = {one})", f"{name} = ?o", f'LCASE(STR({name})) = "x"', f"{name} IN ()"),
        )
        if depth and self.random() < 0.35:
            return self.one(
                lambda: f"{self.condition(depth - 1)} {self.one('&&', '||')} {self.condition(depth - 1)}",
                lambda: f"({self.condition(depth - 1)}) {self.one('&&', '||', '=')} ({self.condition(depth - 1)})",
                lambda: f"{self.one('', 'NOT')} EXISTS {self.group(depth - 1)}",
            )
        return self.choice(simple)

    def part(self, depth):
        def group():
            return self.group(depth - 1)

        return self.one(
            *[lambda: f"OPTIONAL {group()}", lambda: f"{group()} UNION {group()}"] * 2,
            lambda: f"MINUS {group()}",
            group,
            lambda: f"{{ {self.select(depth - 1)} }}",
            lambda: f"BIND({self.one(self.variable, self.constant)} AS {self.one('?b', '?t', '?v')})",
            lambda: f"VALUES {self.variable()} {{ :a {self.one(self.constant, 'UNDEF')} }}",
        )

    def group(self, depth):
        parts = [self.triples() for _ in range(self.choice([0, 1, 1, 1, 2, 2, 3]))]
        parts += [self.part(depth) for _ in range(self.choice([0, 1, 1, 2]) if depth else 0)]
        parts += [f"FILTER({self.condition(depth)})" for _ in range(self.choice([0, 0, 1, 1]))]
        self.shuffle(parts)
        return f"{{ {' '.join(parts)} }}"

    def select(self, depth):
        head = self.one("*", "*", "?s ?o ?l ?t", "?s ?o ?l ?t", "DISTINCT ?s ?l", "?o", "(COUNT(*) AS ?n)")
        return f"SELECT {head} {self.group(depth)} {self.one(*[''] * 9, 'VALUES ?s { :a :none }')}"

    def count(self):
        """A question that the counts answer, or one that is nearly such."""
        pattern = self.one(
            *["?s ?k ?o", "?s a ?k", "[] a ?k"] * 3,
            *("?s :label ?o", "?s :p ?k", "?s a :C", "?s a :none", "?s ?k ?s", "?k a ?k", ":a ?k ?o", "?s ?k :a"),
            *(
                "?s :p|:q ?o",
                "?s :p+ ?o",
                "?s :p :a",
                "{ ?s ?k ?o }",
                "?s ?k ?o . ?s a :C",
                "?s a ?k MINUS { ?s :p :a }",
            ),
        )
        pattern += self.one(*[""] * 6, " FILTER(?k != :p)", " FILTER(?s != :a)", " FILTER EXISTS { ?k :p [] }")
        counted = self.one(
            "*", "*", "?s", "?k", "?o", "?none", "DISTINCT ?s", "DISTINCT ?k", "DISTINCT ?o", "DISTINCT *"
        )
        total = self.one(*[f"COUNT({counted})"] * 5, "SUM(1)", "COUNT(*) * 2", "SUM(STRLEN(STR(?k)))")
        return self.one(
            f"SELECT ({total} AS ?n) {{ {pattern} }}",
            f"SELECT ?k ({total} AS ?n) WHERE {{ {pattern} }} GROUP BY ?k",
            f"SELECT ?k {{ {pattern} }} GROUP BY ?k HAVING ({total} > 4) ORDER BY DESC(COUNT(*)) ?k LIMIT 2",
            f"SELECT ({total} AS ?n) {{ {pattern} }} GROUP BY {self.one('?s', '?k ?o', '(ISIRI(?k))')}",
            f"SELECT {self.one('DISTINCT', 'DISTINCT', '')} {self.one('?k', '?k', '?s', '*', '?k ?o')} {{ {pattern} }}",
        )

    def filtered(self):
        """Few patterns, with a filter on their own variables and values."""
        verb, values = self.one(
            *[(":label", TEXTS), (":label|:mixed", TEXTS), (":mixed", NUMERALS), (":p", NAMES)] * 2,
            *((path, NAMES) for path in (":p*", ":p?", ":p+", "a", "?w")),
        )

        def test():
            name, value = self.one(("?s", self.choice(NAMES)), *[("?l", self.choice(values))] * 2)
            return self.one(
                *(f"{name} = {value}", f"sameTerm({value}, {name})", f"{name} IN ({value}, {self.choice(values)})"),
                *(f"STR(?l) = {self.choice(TEXTS)}", f"{name} != {value}", f"!BOUND({name})"),
            )

        condition = self.one(test, test, f"{test()} || {test()}", f"{test()} && {test()} || {test()}")
        pattern, other = f"?s {verb} ?l .", self.one("?s :q ?o .", "?s a ?o .", "?o :q ?s .", "?o :q ?l .")
        group = self.one(
            *(pattern, f"{other} {pattern}", f"{other} OPTIONAL {{ {pattern} }}", f"{other} MINUS {{ {pattern} }}"),
            *(f"?o a ?t OPTIONAL {{ {other} }} {pattern}", f"{other} {{ {pattern} }} UNION {{ ?s :q ?t }}"),
            f"{other} {{ {pattern} }} UNION {{ ?s :mixed ?l }}",
        )
        return f"SELECT * {{ {group} FILTER({condition}) }}"

    def query(self):
        return PROLOGUE + self.one(
            *[lambda: self.select(self.choice([0, 1, 1, 2]))] * 6,
            *[self.filtered] * 6,
            *[self.count] * 3,
            lambda: f"{self.one('ASK', 'CONSTRUCT { ?s :p ?o } WHERE', 'DESCRIBE ?s')} {self.group(1)}",
        )
