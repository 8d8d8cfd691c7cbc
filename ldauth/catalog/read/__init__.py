"""Reading the catalog. The web application and linking use only this side."""
