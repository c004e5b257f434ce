"""Default factors and all the arithmetic of CO2 accounting."""
