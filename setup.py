"""Finds the packages. All else about the build is in pyproject.toml."""

from setuptools import find_packages, setup

# These stand at the top of the repo but install inside `auditor`, so that
# no package named "rules" or "templates" lands in a user's environment.
FOLDERS = {
    "auditor": "auditor",
    "auditor.demo": "fixtures/demo",
    "auditor.rules": "rules",
    "auditor.templates": "templates",
}

setup(
    package_dir=FOLDERS,
    packages=[*FOLDERS, *(f"{name}.{inner}" for name, folder in FOLDERS.items() for inner in find_packages(folder))],
)
