"""Enterprises, users and their roles; signing in."""
