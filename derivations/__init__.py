"""The papers of the library, a package each."""
