pair <- data.frame(w = c(-1, 2), sex = c("f", "m"))
ill <- list(ill = count_of("I", reporting = 0.5))
masks <- data.frame(id = c(2, 1, 2, 1, 1), time = c(3, -2, 0, -5, 1.5), mask = c("on", "on", "off", "off", "off"))

test_that("every kind of term has the values of a model matrix over all agents and times", {
  grid <- data.frame(pair[rep(1:2, 6), ], time = rep(0:5, each = 2))
  grid$mask <- ifelse(ifelse(grid$sex == "f", grid$time < 2, grid$time >= 3), "on", "off")
  formulas <- list(
    ~ w + mask + cos(time),
    ~ sex * I(time >= 2) + w:mask,
    ~ 0 + mask:time + I(time > w),
    ~ cut(time, c(0, 2, 4, Inf), right = FALSE) + I((mask == "on") * w)
  )
  for (formula in formulas) {
    design <- model.matrix(formula, grid)
    theta <- list(cure = seq_len(ncol(design)) / 20)
    model <- halving(ill, pair, formula, covariates = masks)
    expect_equal(model_parameters(model)$name, paste0("cure[", colnames(design), "]"))
    expect_equal(c(sapply(0:5, cure_hazards, model = model, theta = theta)), exp(c(design %*% theta$cure)))
  }
})

test_that("time is the data's own number, or the units since a date", {
  expect_equal(cure_hazards(halving(ill, 1, ~ time - 1, start = 1990), c(cure = 1e-4), 1992), exp(0.1992))
  day <- as.Date("2024-03-01")
  heat <- data.frame(date = day + c(-30, 7), Heat = c(1, 2))
  model <- halving(ill, 1, ~ time + heat - 1, covariates = heat, time_unit = 7)
  hazards <- exp(-0.1 * 0:1 - 0.2 * 1:2)
  counts <- data.frame(date = day + c(0, 14), count = 1)
  expect_equal(chance_of(model, counts, list(cure = c(-0.1, -0.2))), 0.25 * exp(-sum(hazards)))
})

test_that("a basis is fitted to the data's span, and kept beyond it", {
  model <- halving(ill, 1, ~ splines::ns(time, 2) - 1)
  theta <- list(cure = c(-3, -2))
  hazards <- exp(drop(predict(splines::ns(0:4, 2), 0:7) %*% theta$cure))
  run <- through_a_file(filter_start(model, rep(1, 5), theta, method = "auxiliary", seed = 1))
  run <- filter_observe(filter_step(run, Inf), c(1, 1))
  expect_equal(as.data.frame(run)$increment, log(0.5) - c(0, hazards[1:6]))
  expect_equal(mean_stays(run, time = 7)[1, "I"], 1 / (1 - exp(-hazards[[8]])))
  expect_equal(cure_hazards(model, theta, 7, counts = rep(1, 5)), hazards[[8]])
  stays <- predict(run, 2, samples = 4000, seed = 1)$paths$I["8", ]
  expect_follows(stays, 1, exp(-sum(hazards[7:8])))
  expect_refusal(filter_start(model, theta = theta), "fitted to the times of the data")
})

test_that("a formula keeps the workspace values that it was given", {
  cutoff <- 2
  model <- halving(ill, 1, ~ I(time >= cutoff))
  cutoff <- 100
  expect_equal(cure_hazards(model, list(cure = c(0, -1)), 3), exp(-1))
})

test_that("covariates and terms without one meaning are refused", {
  model <- function(rate, covariates = masks, agents = pair) halving(ill, agents, rate, covariates = covariates)
  expect_refusal(model(~mask, masks[-3, ]), "no row for agent 2 at or before the model's start, 0")
  expect_refusal(model(~mask, masks[c(1:5, 2), ]), "rows 2 and 6 of `covariates` have the same id and time, -2")
  expect_refusal(model(~mask, transform(masks, id = id + 1)), "row 1 of `covariates`: the id is 3")
  expect_refusal(model(~mask, transform(masks, mask = replace(mask, 5, NA))), "row 5 of `covariates`: mask is NA")
  expect_refusal(model(~time, agents = data.frame(time = 1:2)), "both a column of `agents` and the model's time")
  expect_refusal(model(~ masc + time), "nor has `covariates`: its columns are \"time\", \"mask\"")
  expect_refusal(model(~masc), "nor has `covariates`")
  expect_refusal(model(~ factor(time)), "categories depend on how long the data are")
  expect_refusal(model(~ log(time)), "`cure` at time 0: log(time) is -Inf")
  run <- particle_filter(model(~ I(time / max(time))), c(1, 1, 1), list(cure = c(-1, 1)), seed = 1)
  expect_refusal(predict(run, 2), "later times change its earlier values")
})
