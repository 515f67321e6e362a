"""An actuarial add-in for Excel. The worksheet functions are in the package `udfs`."""

from xladdin.errors import InputError

__all__ = ["InputError", "__version__"]

__version__ = "0.1.0"
