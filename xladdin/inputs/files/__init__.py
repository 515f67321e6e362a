"""Files as blocks of cells, whatever their format."""

from xladdin.inputs.files.source import FileBlock as FileBlock
from xladdin.inputs.files.source import open_source as open_source
