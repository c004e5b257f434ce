"""Set-up data: what entries refer to. It can be retired, never deleted."""
