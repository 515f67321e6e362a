"""Life tables in the layouts that people have them in."""

from xladdin.core.life.table import LifeTable
from xladdin.inputs.cells import Block
from xladdin.inputs.columns import Columns
from xladdin.inputs.values import NON_NEGATIVE, PROBABILITY


def read_life_table(block: Block) -> LifeTable:
    for name, build in (("lx", LifeTable.from_lx), ("mx", LifeTable.from_mx)):
        if Columns.has(block, ["age", name]) and not Columns.has(block, ["age", "qx"]):
            columns = Columns.find(block, ["age", name])
            return build(int(columns.ages()[0]), columns.numbers(name, NON_NEGATIVE))
    columns = Columns.find(block, ["age", "qx"])
    return LifeTable(int(columns.ages()[0]), columns.numbers("qx", PROBABILITY))
