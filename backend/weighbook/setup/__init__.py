"""Sets a plant up: the first run, plant types, and the screens of set-up data and users."""
