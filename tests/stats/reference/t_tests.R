# Freezes R's t-tests, Holm's correction and JZS Bayes factors, beside the data they came from.
# Run in this folder: Rscript t_tests.R
suppressMessages(library(BayesFactor))
set.seed(1)

two_levels <- function(first, second, paired, scale = sqrt(0.5)) {
  test <- t.test(first, second, paired = paired)
  bf10 <- extractBF(ttestBF(first, second, paired = paired, rscale = scale))$bf
  list(
    first = first, second = second, paired = paired, scale = scale,
    expected = list(
      t = unname(test$statistic), df = unname(test$parameter), p = test$p.value,
      low = test$conf.int[1], high = test$conf.int[2], bf10 = bf10
    )
  )
}
draw <- function(n, mean, sd = 0.1) round(rnorm(n, mean, sd), 3)

cases <- list(
  two_levels(sleep$extra[1:10], sleep$extra[11:20], TRUE),
  two_levels(sleep$extra[1:10], sleep$extra[11:20], FALSE),
  two_levels(draw(3, 0.9), draw(3, 0.7), TRUE),
  two_levels(draw(40, 0.8), draw(40, 0.8), TRUE, scale = 1),
  two_levels(draw(25, 0.9), draw(25, 0.6), TRUE, scale = 0.5),
  two_levels(draw(2, 0.9), draw(4, 0.7), FALSE),
  two_levels(draw(16, 0.9), draw(7, 0.65, 0.25), FALSE),
  two_levels(draw(30, 0.7), draw(45, 0.9), FALSE, scale = sqrt(2))
)

values <- sapply(c(0.9, 0.88, 0.8, 0.72), draw, n = 9)
p <- pairwise.t.test(c(values), c(col(values)), "holm", paired = TRUE)$p.value

jsonlite::write_json(
  list(
    versions = paste0(R.version.string, ", BayesFactor ", packageVersion("BayesFactor")),
    cases = cases,
    holm = list(values = values, p = p[lower.tri(p, diag = TRUE)])
  ),
  "t_tests.json", auto_unbox = TRUE, digits = NA, pretty = TRUE
)
