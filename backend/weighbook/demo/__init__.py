"""The sample plant: a synthetic lead smelter whose last year matches a published case."""
