# Prints what tests/c/same_bits.c prints, from the same job done in R. It takes the same argument.
library(epismc)

agents <- data.frame(w = (0:19 - 10) / 8, parity = c("even", "odd"))

print_bits <- function(name, value) {
  cat(name, " ", paste(writeBin(as.double(value), raw(), endian = "big"), collapse = ""), "\n", sep = "")
}

print_filters <- function(model, data, theta, methods) {
  for (method in methods) {
    print_bits(method, logLik(particle_filter(model, data, theta, particles = 64, method = method, seed = 7)))
  }
}

print_last_draw <- function(model, data, theta, parameter) {
  fit <- suppressWarnings(
    classes = "epismc_convergence",
    pmmh(
      model,
      data,
      iterations = 50,
      warmup = 50,
      chains = 1,
      start = theta,
      method = "auxiliary",
      particles = 32,
      seed = 7
    )
  )
  print_bits("pmmh", as.array(fit)[50, 1, parameter])
}

print_preset <- function() {
  model <- agent_model("sis", agents, initial = ~w, infection = ~w, recovery = ~w)
  theta <- list(initial = c(-1.5, 0), infection = c(0.5, 1), recovery = c(-1, -0.5), reporting = 0.75)
  counts <- data.frame(time = c(0, 1, 3:7), count = c(3, 4, 6, 5, 7, 6, 8))
  print_filters(model, counts, theta, c("bootstrap", "auxiliary", "controlled", "auto"))
  print_bits("simulate", sum(1:8 * simulate(model, theta = theta, times = 0:7, seed = 7)$count))
  print_last_draw(model, counts, theta, "reporting")
}

print_general <- function() {
  model <- state_model(
    list(
      infection = infection("S", "E", ~w),
      onset = transition("E", "I", stages = 2),
      recovery = transition("I", "R", ~w)
    ),
    agents,
    initial = list(I = rep(1:0, c(3, 17))),
    observe = list(cases = count_of("I", by = ~parity), onsets = record_of("I", from = "E", until = 7))
  )
  theta <- list(
    infection = c(0.5, 1),
    onset = -0.5,
    recovery = c(-1, -0.5),
    cases = c(reporting = 0.75),
    onsets = c(detection = 0.5)
  )
  # R numbers the agents from 1.
  data <- list(
    cases = data.frame(time = c(2, 5, 7), parity = rep(c("even", "odd"), each = 3), count = c(1, 1, 2, 1, 2, 1)),
    onsets = data.frame(id = c(16, 19), earliest = c(4, 5), latest = c(4, 7))
  )
  print_filters(model, data, theta, c("bootstrap", "auxiliary", "auto"))
  drawn <- simulate(model, theta = theta, design = data, seed = 7)
  print_bits("simulate", sum((drawn$cases$time + 1) * drawn$cases$count, (drawn$onsets$time + 1) * drawn$onsets$id))
  print_last_draw(model, data, theta, "onsets[detection]")
}

job <- commandArgs(trailingOnly = TRUE)
if (length(job) == 0) {
  print_preset()
} else if (identical(job, "general")) {
  print_general()
} else {
  stop("usage: same-bits.R [general]")
}
