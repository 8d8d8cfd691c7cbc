"""What each agency, library system, thesaurus and identifier system means."""
