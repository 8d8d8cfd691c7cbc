"""Care of the data folder: writing its files and dumps safely, listing what is ours, and clearing the rest."""
