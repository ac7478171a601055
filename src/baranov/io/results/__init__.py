"""Result folders: their files, and how one replaces another."""
