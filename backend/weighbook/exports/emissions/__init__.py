"""Tables of CO2 that the monthly ledger and the annual report share."""
