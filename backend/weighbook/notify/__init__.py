"""Notifications: the inbox, Web Push and group robots. No other feature calls this one."""
