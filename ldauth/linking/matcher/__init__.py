"""Which record a heading or an identifier stands for: `names` are compared, `candidates` found, and one chosen."""
