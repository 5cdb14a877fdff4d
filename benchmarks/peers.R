# Usage: Rscript peers.R PACKAGE TEST FILE. Prints the seconds that the test took, and its p-value.
arguments <- commandArgs(trailingOnly = TRUE)
suppressMessages(library(arguments[1], character.only = TRUE))
d <- read.csv(arguments[3])
for (name in intersect(c("group", "block"), names(d))) d[[name]] <- factor(d[[name]])

tests <- list(
  wilcoxon = function() pvalue(wilcox_test(value ~ group, d, distribution = "exact")),
  pratt = function() {
    zero <- numeric(nrow(d))
    pvalue(wilcoxsign_test(d$value ~ zero, zero.method = "Pratt", distribution = "exact"))
  },
  normal = function() pvalue(normal_test(value ~ group, d, distribution = "exact")),
  aligned = function() {
    d$ranks <- rank(round(d$value - ave(d$value, d$block), 9))
    pvalue(oneway_test(ranks ~ group | block, d, distribution = "exact"))
  },
  monte_carlo = function() {
    pvalue(wilcox_test(value ~ group, d, distribution = approximate(nresample = 1e6)))
  },
  fisher = function() fisher.test(table(d$group, d$value), workspace = 2e8)$p.value,
  kruskal = function() {
    qn.test(split(d$value, d$group), test = "KW", method = "exact", Nsim = 2e7)$qn[3]
  }
)
seconds <- system.time(p <- tests[[arguments[2]]]())[["elapsed"]]
cat(seconds, sprintf("%.17g", as.numeric(p)), "\n")
