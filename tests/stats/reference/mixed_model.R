# Makes mixed_model.json. Run it in this folder: Rscript mixed_model.R
suppressMessages(library(lmerTest))
set.seed(7)

rows <- expand.grid(trial = 1:2, condition = c("free", "pink", "white"), subject = 1:17)
groups <- rep(c("control", "patient"), c(10, 7))
rows$group <- factor(groups[rows$subject])
rows$age <- sample(50:85, 17)[rows$subject]
rows$speed <- round(rnorm(17, 1.2, 0.1)[rows$subject] + rnorm(nrow(rows), 0, 0.1), 2)
noise <- rnorm(nrow(rows), 0, 0.06)
rows$alpha <- with(rows, round(
  0.7 + c(0, 0.05, -0.2)[condition] - 0.1 * (group == "patient") * (1 + (condition == "pink")) +
    0.15 * speed + rnorm(17, 0, 0.08)[subject] + noise, 3
))
# Next to no variance between subjects, for a singular fit.
rows$flat <- round(noise - 0.9 * ave(noise, rows$subject), 3)
# Scattered gaps, a subject with one observation and a subject with none.
rows[c(sample(7:90, 20), 92:102), c("alpha", "flat")] <- NA

describe <- function(outcome, fixed, method) {
  model <- suppressMessages(lmer(
    reformulate(c(fixed, "(1 | subject)"), outcome), rows, REML = method == "reml",
    control = lmerControl(optimizer = "bobyqa", optCtrl = list(rhoend = 1e-12))
  ))
  table <- coef(summary(model))
  x <- model.matrix(model)
  n <- nrow(x)
  between <- VarCorr(model)$subject[1]
  total <- between + sigma(model)^2
  fitted <- drop(x %*% fixef(model))
  # What the fitted values lose without a column is that column's own part.
  own <- sapply(2:ncol(x), function(j) sum(lm.fit(x[, -j, drop = FALSE], fitted)$residuals^2))
  limits <- contest(model, diag(ncol(x)), joint = FALSE, confint = TRUE)
  r2_limit <- function(p, k, part) qbeta(p, k / 2, (n - 1) / 2, ncp = part / total)
  list(
    outcome = outcome, fixed = fixed, method = method, term = rownames(table),
    expected = lapply(list(
      estimate = table[, 1], se = table[, 2], df = table[, 3], t = table[, 4], p = table[, 5],
      low = limits$lower, high = limits$upper,
      r2_partial = c(NA, own / (own + (n - 1) * total)),
      r2_partial_low = c(NA, r2_limit(0.025, 1, own)),
      r2_partial_high = c(NA, r2_limit(0.975, 1, own)),
      r2_marginal = var(fitted) / (var(fitted) + total),
      r2_marginal_low = r2_limit(0.025, ncol(x) - 1, (n - 1) * var(fitted)),
      r2_marginal_high = r2_limit(0.975, ncol(x) - 1, (n - 1) * var(fitted)),
      r2_conditional = (var(fitted) + between) / (var(fitted) + total),
      sd_subject = sqrt(between), sd_residual = sigma(model), loglik = c(logLik(model)),
      n = ngrps(model), n_observations = n
    ), unname)
  )
}

models <- list()
for (method in c("reml", "ml")) {
  models <- c(models, list(
    describe("alpha", c("condition*group", "speed"), method),
    describe("alpha", c("group*speed", "age"), method),
    describe("flat", c("condition", "group"), method)
  ))
}
made_with <- paste(R.version.string, "with lmerTest", packageVersion("lmerTest"))
jsonlite::write_json(
  list(made_with = made_with, rows = rows, models = models), "mixed_model.json",
  dataframe = "columns", auto_unbox = TRUE, digits = I(9), na = "null", pretty = TRUE
)
