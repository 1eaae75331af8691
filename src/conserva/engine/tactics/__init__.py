"""The tactics, in folders by subject. Importing this package registers them all."""

import os
from importlib import import_module

# pkgutil would take a third as long to list them as they take to load.
for _subject in sorted(os.scandir(__path__[0]), key=lambda entry: entry.name):
    for _file in sorted(os.listdir(_subject)) if _subject.is_dir() else ():
        if _file.endswith(".py") and _file[0].isalpha():
            import_module(f"{__name__}.{_subject.name}.{_file.removesuffix('.py')}")
