"""What is shuffled, and the statistic of each arrangement. A design computes no probability."""

from permtest_cli.exact.designs.barrier import Barrier
from permtest_cli.exact.designs.blocks import Blocks
from permtest_cli.exact.designs.linear import Linear
from permtest_cli.exact.designs.one_way import OneWay
from permtest_cli.exact.designs.path_sum import PathSum
from permtest_cli.exact.designs.studentized import Studentized
from permtest_cli.exact.designs.tables import Association, Departure

Signed = Linear | Association  # both small and large values are extreme
Omnibus = PathSum | Barrier | OneWay | Blocks | Departure | Studentized
Design = Signed | Omnibus
