"""What every feature stands on: settings, database, languages, guards and page parts."""
