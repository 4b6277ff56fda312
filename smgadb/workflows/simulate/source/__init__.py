"""From a scenario's file to the ruptures of its realisations."""
