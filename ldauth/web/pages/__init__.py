"""HTML: templates, their wording in each language, and what fills them."""
