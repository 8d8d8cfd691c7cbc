"""Running the application: processes, connections and requests."""
