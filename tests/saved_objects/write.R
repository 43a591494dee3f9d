# Saves one R object of each kind into a new folder, with the values that it holds. Run it with a released package:
#   Rscript tests/saved_objects/write.R tests/fixtures/r-VERSION

library(epismc)
source("tests/saved_objects/values.R")
folder <- commandArgs(trailingOnly = TRUE)
stopifnot(dir.create(folder))

plain <- list(
  model = agent_model("sis", data.frame(w = c(-1, -0.2, 0.4, 1.3)), initial = 0.3, infection = ~w),
  counts = c(1, 2, NA, 3, 1),
  theta = list(infection = c(0.5, 1), recovery = -1, reporting = 0.8)
)

day <- as.Date("2024-02-27")
people <- data.frame(
  name = c("a1", "b2", "c3", "d4"),
  age = c(-1, 0.5, 0, 1),
  sex = c("f", "m", "m", "f"),
  home = c("x", "x", "y", "y")
)
friends <- data.frame(from = c("a1", "b2"), to = c("c3", "d4"), weight = c(1, 2))
rich <- list(
  model = agent_model("seir", people,
    initial = 0.4, infection = ~ age + sex, id = "name", start = day, external = TRUE,
    network = list(
      village = contact_layer(coefficient = FALSE),
      home = contact_layer(~home, pressure = "count"),
      school = contact_layer(list(friends, ~sex), start = day + c(0, 2))
    ),
    observe = "incidence", family = "negative_binomial", transmission = "exponential",
    multiplier = data.frame(time = day + 2, multiplier = 0.75),
    reporting_multiplier = data.frame(time = day + 3, multiplier = 0.5)
  ),
  counts = data.frame(date = day + c(0, 1, 3, 4), count = c(1, NA, 1, 0)),
  tests = data.frame(date = day + 3, id = "b2", positive = TRUE, sensitivity = 0.9, specificity = 0.8),
  theta = c(
    "infection[(Intercept)]" = -0.5, "infection[age]" = 0.3, "infection[sexm]" = 0.2,
    "progression[(Intercept)]" = 0.5, "recovery[(Intercept)]" = -1, "contact[home]" = 0.5, "contact[school]" = 0.7,
    external = 0.1, reporting = 0.8, dispersion = 4
  )
)

custom <- list(
  model = custom_model(
    function(previous, theta, time) {
      chance <- ifelse(previous == "I", 0.7, theta[["spread"]] * mean(previous == "I"))
      list(S = 1 - chance, I = chance)
    },
    function(theta) list(S = 0.7, I = 0.3),
    agents = 4, parameters = c(spread = "probability")
  ),
  counts = plain$counts,
  theta = c(spread = 0.6, reporting = 0.8)
)

problems <- list(plain = plain, rich = rich, custom = custom)
on <- function(problem, call, ...) call(problem$model, problem$counts, ..., tests = problem$tests, seed = 1)
fit <- function(problem, sampler, ...) on(problem, sampler, iterations = 20, chains = 2, warmup = 100, ...)
filter <- function(problem, call, ...) on(problem, call, theta = problem$theta, particles = 200, ...)
rich_fixed <- rich$theta[!names(rich$theta) %in% c("infection[age]", "reporting")]

objects <- list(
  "plain-model" = plain$model,
  "rich-model" = rich$model,
  "custom-model" = custom$model,
  "plain-filter" = filter(plain, particle_filter),
  "plain-midway" = filter_step(filter(plain, filter_start), 2),
  "rich-midway" = filter_step(filter(rich, filter_start, keep_history = TRUE), 3),
  "rich-history" = filter(rich, particle_filter, keep_history = TRUE),
  "custom-midway" = filter_step(filter(custom, filter_start), 2),
  "plain-bif" = on(plain, bif, theta = plain$theta),
  "plain-table" = on(plain, bif, theta = plain$theta, twist = "mean_field"),
  "rich-bif" = on(rich, bif, theta = rich$theta),
  "plain-pmmh" = fit(plain, pmmh),
  "plain-kept" = fit(plain, pmmh, keep_trajectories = TRUE, priors = list(reporting = prior_beta(4, 2))),
  "plain-gibbs" = fit(plain, gibbs, keep_trajectories = TRUE),
  "rich-pmmh" = fit(rich, pmmh, fixed = rich_fixed, particles = 16),
  "plain-grid" = on(plain, likelihood_grid, theta = plain$theta, grid = list(reporting = c(0.5, 0.7, 0.9))),
  "plain-maximum" = on(plain, maximum_likelihood, fixed = plain$theta[1:2]),
  "rich-states" = on(rich, smooth_states, theta = rich$theta, samples = 50, trajectories = 2)
)
objects[["rich-forecast"]] <- predict(objects[["rich-pmmh"]], horizon = 2, samples = 20, seed = 1)

for (name in names(objects)) {
  saveRDS(objects[[name]], file.path(folder, paste0(name, ".rds")))
}
expected <- list(
  problems = lapply(problems, function(problem) {
    exact <- exact_log_likelihood(problem$model, problem$counts, problem$theta, problem$tests)
    c(problem[names(problem) != "model"], exact = exact)
  }),
  values = lapply(objects, values_of)
)
saveRDS(expected, file.path(folder, "expected.rds"))
