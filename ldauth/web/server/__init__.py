"""Running the application: processes and connections."""
