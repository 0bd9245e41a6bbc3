"""Tries the release files as a user would, each on a clean Wine prefix or in a clean folder."""
