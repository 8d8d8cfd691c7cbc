"""What stands round every view: mounting at the base path, a catalog for each request, limits and metrics."""
