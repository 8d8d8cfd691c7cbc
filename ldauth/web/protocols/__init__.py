"""One module for each way in which programs ask."""
