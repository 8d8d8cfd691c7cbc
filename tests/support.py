"""What tests share, other than fixtures."""

import os
import shutil
import sys

import pytest


def tool(name, package):
    """The path of a program, or a skip that names the package to install."""
    folders = os.pathsep.join([os.path.dirname(sys.executable), os.environ["PATH"], "/usr/sbin"])
    return shutil.which(name, path=folders) or pytest.skip(f"{name} is missing: install {package}")
