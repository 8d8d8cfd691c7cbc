"""What every long job uses: its progress, its workers, and the log of what it read."""
