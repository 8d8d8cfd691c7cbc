"""`harvest`: records from OAI-PMH sources. They are fetched into a spool with no lock held, then published."""
