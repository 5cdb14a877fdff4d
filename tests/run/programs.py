"""Pieces of programs that several test files use."""

# Three against three with no overlap: the exact two-sided rank-sum p is 2 / C(6, 3).
DATA = "data a; input g y @@; cards;\n1 1 1 2 1 3 2 4 2 5 2 6\n;\n"
CSV = "g,y\n1,1\n1,2\n1,3\n2,4\n2,5\n2,6\n"
EXACT_P = 0.1


def wilcoxon(data="a"):
    return f"\nproc npar1way data={data} wilcoxon; class g; var y; exact; run;\n"
