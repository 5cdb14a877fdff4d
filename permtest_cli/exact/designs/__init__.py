"""What is shuffled, and the statistic of each arrangement. A design computes no probability."""

from permtest_cli.exact.designs.barrier import Barrier
from permtest_cli.exact.designs.linear import Linear
from permtest_cli.exact.designs.one_way import OneWay
from permtest_cli.exact.designs.path_sum import PathSum

Design = Linear | PathSum | Barrier | OneWay
