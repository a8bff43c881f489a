# Makes bayes_anova.json: run `Rscript bayes_anova.R` in this folder.
suppressMessages(library(BayesFactor))

# Sampling from the prior ("simple") is the one method whose stated error holds here: BayesFactor's
# importance sampler gives outliers or NaN with random slopes. Few subjects keep that error small.
study <- function(subjects, levels, models, iterations, seed = 1) {
  set.seed(seed)
  sizes <- c(subject = subjects, levels)
  # Reversed, so that the last factor varies fastest, as in a NumPy array.
  data <- expand.grid(lapply(rev(sizes), function(size) factor(seq_len(size))))
  terms <- labels(terms(reformulate(paste(names(levels), collapse = "*"))))
  slopes <- sprintf("subject:%s", head(terms, -1))
  draw <- function(term, sd) {
    cell <- interaction(data[strsplit(term, ":")[[1]]])
    rnorm(nlevels(cell), sd = sd)[cell]
  }
  random <- sapply(c("subject", slopes), draw, sd = 1.3)
  data$y <- round(rowSums(sapply(terms, draw, sd = 0.6)) + rowSums(random) + rnorm(nrow(data)), 3)

  against_null <- function(nuisance, iterations) {
    fits <- lapply(c(list(NULL), models), function(model) {
      lmBF(reformulate(c(model, nuisance), "y"), data, whichRandom = "subject",
           rscaleFixed = 0.5, rscaleRandom = 1, method = "simple",
           iterations = iterations, progress = FALSE)
    })
    table <- do.call(rbind, lapply(fits[-1], function(fit) extractBF(fit / fits[[1]])))
    list(model = I(models), bf10 = I(table$bf), error = I(table$error))
  }
  list(sizes = as.list(sizes), values = data$y,
       random_slopes = against_null(c("subject", slopes), iterations),
       legacy = against_null("subject", 3e5))
}

two_way <- c("a", "b", "a + b", "a + b + a:b")
three_way <- c("a + b + c + a:c", "a + b + c + a:b + a:c + b:c + a:b:c")
studies <- list(
  "4" = study(10, c(a = 4), "a", 3e5),
  "2x2" = study(8, c(a = 2, b = 2), two_way, 5e5),
  "2x3" = study(6, c(a = 2, b = 3), two_way, 5e5),
  # Of seeds 1 to 16, this one's data give BayesFactor its smallest sampling error.
  "2x2x2" = study(3, c(a = 2, b = 2, c = 2), three_way, 8e5, seed = 14)
)
jsonlite::write_json(
  list(R = R.version.string, BayesFactor = format(packageVersion("BayesFactor")), studies = studies),
  "bayes_anova.json", auto_unbox = TRUE, digits = I(6), pretty = TRUE
)
